"""Turn a job's dictionary into the fields of a Job, finding every fault on the way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.forms import Data, Format, Text, Unit
from cutwright.fields.notation import Notation, Style
from cutwright.fields.quantities import Quantity
from cutwright.fields.reading import INVALID, At, Form, Scope
from cutwright.fields.settings import Record, settings_of
from cutwright.fields.source import InUnit, Placed, amended, key_of, place_of, quoted
from cutwright.model.dates import check_dates
from cutwright.model.machines import Machine
from cutwright.model.mill_fields import check_mill_fields, quantity_as_weight
from cutwright.model.moments import StartForm
from cutwright.model.records import Flaw, Order, Stock
from cutwright.model.sheet_fields import check_sheet_fields, per_length_fields

JOB_FORMAT = "cutwright.job/1"
KINDS = ("linear", "sheet", "corrugator")
HEADING: dict[str, Form] = {
    "$schema": Text(),
    "format": Format(JOB_FORMAT),
    "kind": Text(),
    "name": Text(),
    "unit": Unit(),
    "notation": Text(),
    "start": StartForm(),
}
_MAPS = (dict, Mapping)  # the first is far quicker to test
_PLAIN_KEYS = settings_of(Stock).keys() | settings_of(Order).keys()
_ADVICE = "Data of your own goes under attributes."


def read_job_fields(document: Any) -> dict[str, Any]:
    """Raises InputError with all the faults."""
    top = At(Scope(), place_of(document))
    if not isinstance(document, Mapping):
        raise InputError(f"a job is a map with stocks and orders, but this is {quoted(document)}.")
    given = {
        key: (raw, at) for key, raw, at in top.entries(document, [*HEADING, "stocks", "orders", "machines", "policy"])
    }
    given = {key: entry for key, entry in given.items() if entry[0] not in (None, "")}
    heading = {key: at.read(HEADING[key], raw) for key, (raw, at) in given.items() if key in HEADING}
    if INVALID in (heading.get("format"), heading.get("kind"), heading.get("unit")):
        top.scope.faults.check()
    stocks, orders = (_records(key, *given.get(key, ([], top))) for key in ("stocks", "orders"))

    scope = top.scope
    flat = [all(_has(r, "width") and (_has(r, "length") or _has(r, "roll")) for r in part) for part in (stocks, orders)]
    scope.kind = heading.get("kind", "sheet" if all(flat) and stocks and orders else "linear").strip()
    scope.kind = key_of(scope.kind) if key_of(scope.kind) in KINDS else scope.kind
    scope.dimensions = dimensions(scope.kind, flat[1])
    scope.unit = scope.bare = heading.get("unit", "mm")
    reader = _Reader(scope)
    read_stocks, read_orders = reader.all(Stock, stocks), reader.all(Order, orders)
    if "notation" in given:
        scope.sizes.clear()
        given["notation"][1].read(Quantity("size"), heading["notation"])
    policy = _policy(*given["policy"]) if "policy" in given else None
    machines = _machines(*given["machines"]) if "machines" in given else ()
    scope.faults.check()
    check_dates(scope, heading.get("start"), read_orders, machines, timed=False)
    scope.faults.check()
    return {
        "kind": scope.kind,
        "name": heading.get("name"),
        "unit": scope.unit,
        "stocks": read_stocks,
        "orders": read_orders,
        "start": heading.get("start"),
        "machines": machines,
        "policy": policy,
        "notation": Notation(scope.sizes[0][1]) if "notation" in given else Notation.of(scope.sizes, scope.unit),
        "says_length": reader.says_length,
    }


def dimensions(kind: str, orders_have_lengths: bool) -> int:
    """1 if a size is a width, and 2 if it is an area. For a plugin's kind, its orders tell."""
    return 2 if kind in ("sheet", "corrugator") or (kind != "linear" and orders_have_lengths) else 1


def _records(key: str, raw: Any, at: At) -> list[Any]:
    if not isinstance(raw, list | tuple):
        at.fault(f"is {quoted(raw)}, but must be a list")
    elif not raw:
        way_out = " List some, or give them with --stock or --stocks." if key == "stocks" else ""
        at.scope.faults.add(at.place, f"the job has no {key}.{way_out}", code="missing", path=key)
    elif len(raw) > limits.ROWS:
        at.fault(f"has {len(raw):,} entries, but may have at most {limits.ROWS:,}. Split the job")
    else:
        return list(raw)
    return []


def _machines(raw: Any, at: At) -> tuple[Machine, ...]:
    if not isinstance(raw, list | tuple):
        at.fault(f"is {quoted(raw)}, but must be a list, such as [{{id: PM1, available_from: 90}}]")
        return ()
    machines: dict[str | None, Machine] = {}
    for index, entry in enumerate(raw):
        where = at.item(index, entry)
        if (machine := where.read(Record(Machine), entry)) is INVALID:
            continue
        if machine.id in machines:
            where.fault("is a second entry for the same machine. Put all its stops in one")
        machines[machine.id] = evolve(machine, place=where.place)
    return tuple(machines.values())


def _policy(raw: Any, at: At) -> Any:
    if isinstance(raw, Mapping):
        return _copy(raw) if at.read(Data(), raw) is not INVALID else None
    if not isinstance(raw, str) or not raw.strip():
        return at.fault(f"is {quoted(raw)}, but must be a policy's name, a path, or a map of policy keys")
    return raw


def _copy(raw: Any) -> Any:
    """A job must not change when its caller's dictionary does."""
    if isinstance(raw, Mapping):
        return Placed({k: _copy(v) for k, v in raw.items()}, place_of(raw), getattr(raw, "places", None))
    return list(map(_copy, raw)) if isinstance(raw, list | tuple) else raw


def _written(record: Any, key: str) -> str | None:
    """How a record spells a key that it gives a value for."""
    record = record.value if isinstance(record, InUnit) else record
    if not isinstance(record, _MAPS):
        return None
    if record.get(key) is not None:
        return key
    if record.keys() <= _PLAIN_KEYS:
        return None
    odd = (word for word in record if not (isinstance(word, str) and word.islower() and word.isidentifier()))
    return next((word for word in odd if key_of(word) == key and record[word] is not None), None)


def _has(record: Any, key: str) -> bool:
    return _written(record, key) is not None


class _Reader:
    """Reads stocks and orders, and checks what no one field can."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.says_length = False

    def all(self, cls: type[Stock] | type[Order], records: list[Any]) -> tuple[Any, ...]:
        noun, form = cls.__name__.lower(), Record(cls, _ADVICE)
        places: dict[str, str] = {}
        result = []
        for index, raw in enumerate(records):
            at = At(self.scope, root=f"{noun}s[{index}]")
            if isinstance(raw, InUnit):
                at, raw = at.in_unit(raw.unit), raw.value
            at.place = place_of(raw) or at.root
            if not isinstance(raw, Mapping):
                at.fault(f"each {noun} is a map such as {{width: 1200}}, but this is {quoted(raw)}")
                continue
            named = _written(raw, "id")
            raw = raw if named else amended(raw, id=f"{noun[0]}{index + 1}")
            name = raw[named or "id"]
            at.owner = f"{noun} {quoted(name)}"
            raw, per_length = per_length_fields(raw, at) if _has(raw, "roll") else (raw, {})
            values = form.fields(self._along_a_line(raw, at) if self.scope.kind == "linear" else raw, at) | per_length
            check_sheet_fields(values, at)
            check_mill_fields(values, at, order=cls is Order)
            if values["id"] in places:
                first = places[values["id"]]
                at.fault(f"has the same id as the {noun} at {first}. Give each its own", "duplicate", "id")
            elif values["id"] is not INVALID:
                places[values["id"]] = at.place
            self._check_length(cls, values, at)
            record = form.build(values | {"place": at.place}, at)
            if record is not INVALID:
                (self._check_flaws if cls is Stock else _check_range)(record, at)
            result.append(record)
        return tuple(result)

    def _along_a_line(self, raw: Mapping[str, Any], at: At) -> Mapping[str, Any]:
        """Let `length` stand for `width`, in a record and in its flaws."""
        raw = quantity_as_weight(raw)
        for key in filter(None, (_written(raw, "zones"), _written(raw, "defects"))):
            if isinstance(raw[key], list | tuple):
                raw = amended(raw, **{key: list(map(_length_as_width, raw[key]))})
        renamed = _length_as_width(raw)
        if renamed is not raw:
            self.says_length, at.spelling = True, ("width", _written(raw, "length") or "length")
        return renamed  # type: ignore[no-any-return]

    def _check_length(self, cls: type, values: dict[str, Any], at: At) -> None:
        kind = self.scope.kind
        needed = kind == "sheet" or (kind == "corrugator" and cls is Order)
        if needed and "length" not in values and not values.get("roll"):
            at.fault(f"has no length, which a {kind} job needs", "missing", "length")
        elif kind == "linear" and "length" in values:
            fault = "has a width and a length, but a linear job cuts only one. Drop the other, or change the kind"
            at.fault(fault, key="length")
        elif kind == "corrugator" and not needed and "length" in values:
            fault = "has a length, but a corrugator's stock is a web. Give the length that there is as available"
            at.fault(fault, key="length")
        if kind == "corrugator" and "time" in values:
            at.fault("has a time, but a corrugator's run takes its length over its speed. Set corrugator.speed")

    def _check_flaws(self, stock: Stock, at: At) -> None:
        for key, flaws in (("zones", stock.zones), ("defects", stock.defects)):
            for index, flaw in enumerate(flaws):
                if problem := self._flaw_problem(stock, flaw, zone=key == "zones"):
                    At(at.scope, at.place, f"{key}[{index}]", at.owner, at.root).fault(problem)

    def _flaw_problem(self, stock: Stock, flaw: Flaw, zone: bool) -> str | None:
        if self.scope.kind == "corrugator":
            return "cannot be planned around on a corrugator. Give the stock's sound width instead"
        if zone != (flaw.grade is not None):
            return "has no grade" if zone else "has a grade, but nothing may be cut from a defect. Make it a zone"
        if stock.length is None and not stock.roll and (flaw.y or flaw.length is not None):
            return "has a y or a length, but its stock is no sheet. Give only x and width"
        sides = [("x", flaw.x + flaw.width, stock.width)]
        if stock.length is not None:
            sides.append(("y", flaw.y + (flaw.length or stock.length), stock.length))
        for axis, end, side in sides:
            if end > side:
                reach, edge = (Style(self.scope.unit).write(size, with_unit=True) for size in (end, side))
                return f"is off the stock: it reaches {axis} = {reach}, and the stock ends at {edge}"
        return None


def _length_as_width(raw: Any) -> Any:
    key = _written(raw, "length")
    if key is None or _has(raw, "width"):
        return raw
    renamed = amended(raw, width=raw[key])
    renamed.places["width"] = place_of(raw, key)
    del renamed[key]
    return renamed


def _check_range(order: Order, at: At) -> None:
    if order.min_quantity is not None and order.min_quantity > order.quantity:
        at.fault(
            f"has a min_quantity of {order.min_quantity}, above its quantity of {order.quantity}", key="min_quantity"
        )
    if order.max_quantity is not None and order.max_quantity < order.quantity:
        at.fault(
            f"has a max_quantity of {order.max_quantity}, below its quantity of {order.quantity}", key="max_quantity"
        )
