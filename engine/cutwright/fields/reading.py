"""The state of reading one job or policy: what its numbers mean, and where in it the reader stands."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from attrs import Factory, define, evolve

from cutwright.fields.source import Faults, InUnit, Refusal, key_of, place_of, quoted, suggest

if TYPE_CHECKING:
    from cutwright.fields.notation import Style

INVALID: Any = object()
"""What reading gives for a value whose fault has been recorded."""


class Form(ABC):
    """A type of value in a job or policy: how it is read, written and described."""

    @abstractmethod
    def read(self, raw: Any, at: At) -> Any:
        """Give the value, or INVALID after `at.fault`, or raise Refusal."""

    @abstractmethod
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of what `read` takes."""

    def write(self, value: Any) -> Any:
        """Give JSON data that `read` turns into the same value."""
        return value


@define
class Scope:
    """Numbers are converted to `unit`, and bare ones are taken to be in `bare`."""

    kind: str = "linear"
    dimensions: int = 1
    unit: str = "mm"
    bare: str = "mm"
    faults: Faults = Factory(Faults)
    sizes: list[tuple[Fraction, Style]] = Factory(list)


@define
class At:
    """A value's position, as in `job.yaml, line 7: zones[0].x of stock "A"`.

    For programs it is `address`, as in `stocks[2].zones[0].x`: `root` is the address that `path` starts from.
    """

    scope: Scope
    place: str = ""
    path: str = ""
    owner: str = ""
    root: str = ""
    spelling: tuple[str, str] | None = None
    """A key that stands in for another, and that other as it was written."""

    @property
    def address(self) -> str:
        return self.address_of("")

    def address_of(self, key: str) -> str:
        """The address of a key of this map, which it need not have."""
        steps = [self.root, *self.path.split("."), key]
        spelt = dict([self.spelling] if self.spelling else [])
        return ".".join(spelt.get(step, step) for step in steps if step)

    @property
    def name(self) -> str:
        return " of ".join(filter(None, (self.path, self.owner)))

    def key(self, container: Any, key: str) -> At:
        path = f"{self.path}.{key}" if self.path else str(key)
        return At(self.scope, place_of(container, key) or self.place, path, self.owner, self.root, self.spelling)

    def item(self, index: int, raw: Any) -> At:
        path = f"{self.path}[{index}]"
        return At(self.scope, place_of(raw) or self.place, path, self.owner, self.root, self.spelling)

    def in_unit(self, unit: str | None) -> At:
        return evolve(self, scope=evolve(self.scope, bare=unit or self.scope.unit))

    def fault(self, predicate: str, code: str = "invalid", key: str = "") -> Any:
        """Record a sentence about this value, and give INVALID. `key` is the one of its keys to mend, if any."""
        self.scope.faults.add(self.place, f"{self.name} {predicate}".lstrip(), code=code, path=self.address_of(key))
        return INVALID

    def read(self, form: Form, raw: Any) -> Any:
        """Give the value, or record why not and give INVALID."""
        if isinstance(raw, InUnit):
            return self.in_unit(raw.unit).read(form, raw.value)
        try:
            return form.read(raw, self)
        except Refusal as refusal:
            return self.fault(f"is {quoted(raw)}, {refusal}")

    def entries(
        self, raw: Mapping[Any, Any], known: Collection[str], advice: str = ""
    ) -> Iterator[tuple[str, Any, At]]:
        """Give a map's known keys, however they are capitalised, with their values. Any other key is a fault."""
        seen = set()
        for written, value in raw.items():
            key = written if written in known else key_of(written)
            at = self.key(raw, written)
            if key in seen:
                at.fault("is given twice", "duplicate")
            elif key in known:
                seen.add(key)
                yield key, value, at
            else:
                hint = suggest(key, known)
                if key.isdigit() and value is None:
                    hint = "Between { and }, a comma ends a value: write decimals with a point."
                elif advice and not hint.endswith("?"):
                    hint = f"{hint} {advice}"
                where = f" in {self.name}" if self.name else ""
                sentence = f"unknown key {quoted(written)}{where}. {hint}"
                self.scope.faults.add(at.place, sentence, code="unknown_key", path=at.address)
