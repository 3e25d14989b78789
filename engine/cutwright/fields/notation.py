"""Write sizes the way that a job's author does."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from attrs import evolve, field, frozen

from cutwright.fields.measures import factor

_FINEST_FRACTION = 128


@frozen
class Style:
    """One way to write a size: 546.1 mm, 21 1/2", 21-1/2 in or 1' 9 1/2"."""

    unit: str
    marks: bool = False
    joiner: str | None = None
    """What stands between a whole number and its fraction, or None for decimals."""
    feet: bool = False

    @classmethod
    def of(cls, text: str, unit: str) -> Style:
        """The style of plain text that has been read as a size in `unit`."""
        feet = unit == "in" and bool(re.search("'|f", text.lower()))
        joiner = None
        if "/" in text and unit == "in":
            joiner = "-" if re.search("[0-9]-[0-9]+/", text) else " "
        return cls(unit, feet or '"' in text or "'" in text, joiner, feet)

    def write(self, amount: Fraction, with_unit: bool) -> str:
        """Write an amount of this style's own unit. Feet and inches keep their marks, or they could not be read."""
        if amount < 0:
            return "-" + self.write(-amount, with_unit)
        if self.feet:
            feet, inches = divmod(amount, 12)
            return " ".join([f"{feet}'"] * bool(feet) + [f'{self._number(inches)}"'] * bool(inches or not feet))
        suffix = {"in": '"', "ft": "'"}[self.unit] if self.marks else f" {self.unit}"
        return self._number(amount) + suffix * with_unit

    def _number(self, amount: Fraction) -> str:
        whole, part = divmod(amount, 1)
        if self.joiner and part and _FINEST_FRACTION % part.denominator == 0:
            return f"{whole}{self.joiner}{part}" if whole else str(part)
        places = 9 if 10**9 % part.denominator == 0 else 4
        return f"{float(amount):.{places}f}".rstrip("0").removesuffix(".")

    def example(self) -> str:
        """A size from which `of` gives this style again."""
        return self.write(Fraction(43, 2), with_unit=True)


@frozen
class Notation:
    """The `usual` style of a job, and the sizes that it gave in some other unit, such as one stock of 6 m."""

    usual: Style
    exceptions: Mapping[Fraction, Style] = field(factory=dict, hash=False)

    @classmethod
    def of(cls, sizes: Sequence[tuple[Fraction, Style]], unit: str) -> Notation:
        """Learn the notation from each size that was read, and the style that it was in."""
        styles = Counter(style for _, style in sizes)
        units = Counter(style.unit for style in styles.elements())
        if any(style.feet for style in styles):
            units["in"] += units.pop("ft", 0)
        common = max(units, key=lambda name: (units[name], name == unit), default=unit)
        alike = [style for style, _ in styles.most_common() if style.unit == common]
        usual = Style(
            common,
            marks=any(style.marks for style in alike),
            joiner=next((style.joiner for style in alike if style.joiner), None),
            feet=any(style.feet for style in alike),
        )
        if usual.marks and common == "in" and not usual.joiner and len(alike) == 1:
            # Whole inches say nothing of how parts are written, and a tape measure shows fractions.
            scale = factor(unit, "in")
            if all((size * scale).denominator == 1 for size, style in sizes if style.unit == "in"):
                usual = evolve(usual, joiner=" ")
        odd = {style for style in styles if style.unit != common or style.feet != usual.feet}
        return cls(usual, {size: style for size, style in sizes if style in odd} if odd else {})

    def show(self, size: Fraction, unit: str, with_unit: bool) -> str:
        """Write a size that is in `unit`. Bare numbers are all in the usual style, so that they compare."""
        style = self.exceptions.get(size, self.usual) if with_unit else self.usual
        return style.write(size * factor(unit, style.unit), with_unit)
