"""What only a sheet job's stocks and orders have: rolls, a trim for each edge, and edge bands."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from attrs import astuple, evolve, frozen

from cutwright.fields.forms import FLAGS, Flag
from cutwright.fields.quantities import Quantity
from cutwright.fields.reading import At, Form
from cutwright.fields.settings import Record, setting
from cutwright.fields.source import InUnit, amended, key_of, quoted


@frozen(kw_only=True)
class EdgeTrim:
    """What comes off each edge of a sheet. An edge that is not named is not trimmed."""

    x_start: Fraction = setting("size", 0, "Off the edge at x = 0.")
    x_end: Fraction = setting("size", 0, "Off the edge opposite x = 0.")
    y_start: Fraction = setting("size", 0, "Off the edge at y = 0.")
    y_end: Fraction = setting("size", 0, "Off the edge opposite y = 0.")


def trims(trim: Fraction | EdgeTrim) -> tuple[Fraction, ...]:
    """As x_start, x_end, y_start and y_end."""
    return astuple(trim) if isinstance(trim, EdgeTrim) else (trim,) * 4


class TrimForm(Record):
    """One size for all edges, or an EdgeTrim."""

    def __init__(self) -> None:
        super().__init__(EdgeTrim)
        self._size = Quantity("size")

    def read(self, raw: Any, at: At) -> Any:
        if not isinstance(raw, Mapping):
            return self._size.read(raw, at)
        if at.scope.kind != "sheet":
            return at.fault(f"names edges, which only a sheet job may. In a {at.scope.kind} job, give one size")
        return super().read(raw, at)

    def write(self, value: Any, kind: str = "", defaults: bool = True) -> Any:
        return super().write(value, kind, defaults) if isinstance(value, EdgeTrim) else self._size.write(value)

    def schema(self) -> dict[str, Any]:
        size = self._size.schema()
        return super().schema() | size | {"type": [*size["type"], "object"]}


@frozen(kw_only=True)
class Edges:
    """The band on each edge of a piece, by its name in the policy's `banding`."""

    length_1: str | None = setting("text", None, "Along its length; on an unturned piece, the edge nearer x = 0.")
    length_2: str | None = setting("text", None, "Along its length, opposite length_1.")
    width_1: str | None = setting("text", None, "Along its width; on an unturned piece, the edge nearer y = 0.")
    width_2: str | None = setting("text", None, "Along its width, opposite width_1.")

    def banded(self) -> dict[str, str]:
        """Edge → band, for the edges that have one."""
        return dict(Record(Edges).write(self))


class RollFlag(Form):
    """True, or None for false. It is no `Flag`, so that a rule may still select by an attribute called `roll`."""

    def read(self, raw: Any, at: At) -> bool | None:
        return Flag().read(raw, at) or None

    def schema(self) -> dict[str, Any]:
        return Flag().schema()


def per_length_fields(raw: Mapping[str, Any], at: At) -> tuple[Mapping[str, Any], dict[str, Any]]:
    """Read a roll's `cost` and `available`, which go by length. Give the stock without them, and their values."""
    keys = {key_of(key): key for key, value in raw.items() if value not in (None, "")}
    flag = raw[keys["roll"]] if "roll" in keys else False
    if not FLAGS.get(quoted(flag.value if isinstance(flag, InUnit) else flag).strip('" ').lower()):
        return raw, {}
    rest, values = amended(raw), {}
    along = evolve(at, scope=evolve(at.scope, dimensions=1, sizes=[]))
    for name, sort in (("cost", "rate"), ("available", "size")):
        if name in keys:
            values[name] = along.key(raw, keys[name]).read(Quantity(sort), rest.pop(keys[name]))
    return rest, values


def check_sheet_fields(values: Mapping[str, Any], at: At) -> None:
    """Refuse these fields in a job of another kind."""
    for key in ("roll", "edge_trim", "edges", "grain_match"):
        if at.scope.kind != "sheet" and values.get(key) is not None:
            at.fault(f"has {key}, which only a sheet job can have. Drop it, or put it under attributes")
