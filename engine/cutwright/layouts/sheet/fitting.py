"""Say why an order's piece fits no sheet, and what would help."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from attrs import evolve, frozen

from cutwright.layouts.scaled import ScaledJob, ScaledOrder, ScaledStock
from cutwright.layouts.sheet.grain import members
from cutwright.layouts.sheet.guillotine import FIRST_AXES, Box
from cutwright.layouts.sheet.layout import SheetLayout
from cutwright.layouts.sheet.saw import is_limited
from cutwright.layouts.sheet.tilt import fits_tilted


def why_no_fit(problem: ScaledJob, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
    """The words that follow `order "x" `. None unless it is certain that no layout holds the piece."""
    tilts = problem.policy.sheet.cuts == "tilted" and not order.source.grain_match
    trial = _Trial(problem, order, stocks, (order.width, order.length), order.source.rotate, tilts)
    size = f"is {problem.show(order.length)} long and {problem.show(order.width)} wide"
    if not trial.fits():
        return _too_large(trial, size)
    if is_limited(problem.policy) and (why := _beyond_the_saw(trial)):
        return f"{size}, {why}"
    name = order.source.grain_match
    if not name or (orders := members(problem, name))[0] is not order:
        return None
    sides = max(each.width for each in orders), sum(each.length + problem.kerf for each in orders) - problem.kerf
    whole = evolve(trial, sides=sides, turns=all(each.source.rotate for each in orders), flawed=False)
    if whole.fits():
        return None
    size = f'opens the grain-matched set "{name}", which is {problem.show(sides[1])} long end to end'
    return f"{_too_large(whole, size)} Or split the set, by giving some of its orders another grain_match."


@frozen
class _Trial:
    """A rectangle on the stocks, perhaps on easier terms than the job's."""

    problem: ScaledJob
    order: ScaledOrder
    stocks: Sequence[ScaledStock]
    sides: tuple[int, int]
    turns: bool
    tilts: bool
    flawed: bool = True
    most_trim: int | None = None

    def fits(self) -> bool:
        return any(map(self._fits, self.stocks))

    def ways(self) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
        """Its sides and the usable sheet's, along x and y, for each way in which it fits a sound sheet."""
        for left, bottom, right, top in map(self.usable, self.stocks):
            for width, length in (self.sides, self.sides[::-1])[: 1 + self.turns]:
                if width <= right - left and length <= top - bottom:
                    yield (width, length), (right - left, top - bottom)

    def usable(self, stock: ScaledStock) -> Box:
        left, bottom, right, top = SheetLayout.usable(self.problem, stock)
        if (most := self.most_trim) is None:
            return left, bottom, right, top
        return min(left, most), min(bottom, most), max(right, stock.width - most), max(top, stock.length - most)

    def _fits(self, stock: ScaledStock) -> bool:
        left, bottom, right, top = self.usable(stock)
        if (
            self.turns
            and self.tilts
            and not stock.source.roll
            and fits_tilted(self.sides, (right - left, top - bottom))
        ):
            return True  # whether some angle clears the flaws is for the search to find
        flaws = [flaw for flaw in stock.flaws if self.flawed and flaw.spoils(self.order)]
        for width, length in (self.sides, self.sides[::-1])[: 1 + self.turns]:
            # A piece that fits anywhere can slide until it meets the edge or a flaw on both axes.
            for x in {left, *(max(left, flaw.x + flaw.width) for flaw in flaws)}:
                y = bottom
                for flaw in sorted(flaws, key=lambda flaw: flaw.y):
                    if x < flaw.x + flaw.width and flaw.x < x + width and flaw.y < y + length:
                        y = max(y, flaw.y + flaw.length)
                if x + width <= right and y + length <= top:
                    return True
        return False


def _too_large(trial: _Trial, size: str) -> str:
    problem = trial.problem
    if evolve(trial, flawed=False).fits():
        return f"{size}, and no sheet has so large a part free of defects and lower grades. Add a sound sheet."
    rolls = all(stock.source.roll for stock in trial.stocks)
    largest = max(trial.stocks, key=lambda stock: stock.width if rolls else stock.size)
    left, bottom, right, top = trial.usable(largest)
    trims = {left, bottom, largest.width - right, largest.length - top}
    trimmed = " after its edge trim" if len(trims) > 1 else f" after {problem.show(left)} edge trim on each side"
    length, width = problem.show(max(0, top - bottom)), problem.show(max(0, right - left))
    extent = f"{length} long and {width} wide"
    if largest.source.roll:
        capped = largest.source.length is not None and problem.ticks(largest.source.length) == largest.length
        extent = f"{width} wide" + f" and gives a run {length} of length" * capped
    which = "roll: the widest" if rolls else "sheet: the largest"
    fault = f'{size}, and fits no {which}, "{largest.id}", is {extent}{trimmed * any(trims)}.'
    if helps := _helps(trial):
        return f"{fault} It would fit {', or '.join(helps)}."
    if rolls:
        return f"{fault} Neither turning nor less edge trim would help. Check the size or add a roll that holds it."
    return f"{fault} Neither turning, less edge trim nor tilting would help. Check the size or add a larger sheet."


def _helps(trial: _Trial) -> list[str]:
    problem, may_tilt = trial.problem, not trial.order.source.grain_match
    key = "the stock's edge_trim" if all(s.source.edge_trim is not None for s in trial.stocks) else "limits.edge_trim"
    helps = []
    if evolve(trial, turns=True).fits():
        helps.append("if it could turn (set rotate: true)")
    if evolve(trial, most_trim=0).fits():
        most, too_much = 0, max(max(stock.width, stock.length) for stock in trial.stocks)
        while too_much - most > 1:
            middle = (most + too_much) // 2
            most, too_much = (middle, too_much) if evolve(trial, most_trim=middle).fits() else (most, middle)
        helps.append(f"with less edge trim (set {key} to {problem.show(most)} or less)")
    if evolve(trial, tilts=may_tilt).fits():
        helps.append("tilted (set sheet.cuts: tilted)")
    together = (
        (0, False, f"turned and with less edge trim (set rotate: true and lower {key})"),
        (None, may_tilt, "tilted (set rotate: true and sheet.cuts: tilted)"),
        (0, may_tilt, f"tilted and with less edge trim (see rotate, sheet.cuts and {key})"),
    )
    last = (text for trim, tilts, text in together if evolve(trial, turns=True, tilts=tilts, most_trim=trim).fits())
    return helps or [*last][:1]


def _beyond_the_saw(trial: _Trial) -> str | None:
    """Each way in which the piece may lie and the saw may start is ruled out by some limit. Name the mildest change."""
    problem, saw = trial.problem, trial.problem.policy.sheet
    kerf, rolls = problem.kerf, any(stock.source.roll for stock in trial.stocks)
    longest, sliver, least, most = (
        problem.ticks(limit or Fraction(0)) for limit in (saw.max_crosscut, saw.min_waste, saw.min_strip, saw.max_strip)
    )
    trims_strips = saw.trimming or (saw.stages or 3) > 2
    thinnest = min(min(order.width, order.length) for order in problem.orders)
    obstacles = []
    for sides, room in trial.ways():
        # Pieces in the middle leave two slivers, or with a kerf on each side, nothing.
        gaps = [room[axis] - sides[axis] - kerf for axis in (0, 1) if not (rolls and axis)]
        slivers = [gap for gap in gaps if kerf < gap < min(sliver, thinnest)]
        for axis in FIRST_AXES[saw.first_cut]:
            strip, crossed = sides[axis], sides[1 - axis] < room[1 - axis] and not (rolls and axis == 0)
            if most and strip > most:
                obstacles.append((strip, "needs a strip that wide", "Raise", "max_strip"))
            elif least > (room[axis] if trims_strips else strip):
                obstacles.append(
                    (room[axis] if trims_strips else strip, "can lie in no wider strip", "Lower", "min_strip")
                )
            elif longest and crossed and strip > longest:
                obstacles.append((strip, "needs a crosscut that long", "Raise", "max_crosscut"))
            elif slivers:
                obstacles.append((min(slivers), "leaves a sliver that narrow", "Lower", "min_waste"))
            else:
                return None
    needed, reason, verb, limit = min(obstacles, key=lambda each: each[0] * (1 if each[2] == "Raise" else -1))
    given = problem.job.show(getattr(saw, limit))
    return f"and sheet.{limit} of {given} excludes it. {verb} that to {problem.show(needed)}: the piece {reason}."
