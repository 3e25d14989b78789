"""Name each order's and stock's material, so that unlike parts never share a stock without a word."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.measures import parse_size
from cutwright.fields.numbers import plain, to_json
from cutwright.fields.source import InUnit, Refusal, amended, folded, listed, place_of, quoted
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.groups import Grouping, groupings, spelt
from cutwright.io.tables.table import Entry, Table
from cutwright.model.doubts import Doubt

Facts = dict[str, set[str]]
"""Role → what a record, or all those of one material, say of it."""

_THICKNESSES = (
    "thickness_raw",
    "raw_thickness",
    "thickness",
    "thick",
    "dicke",
    "starke",
    "stärke",
    "epaisseur",
    "épaisseur",
)
_ROLES = ("material", "section", "decor", "thickness")


def settle_materials(orders: Table, tables: Sequence[Table], stocks: list[Any], kind: str, reading: Reading) -> None:
    """`stocks` has the records of `tables` and the caller's other stocks, and is changed to match the orders."""
    everything = [orders, *tables]
    _spell_alike(everything, reading)
    found = [list(groupings(table, kind, stocks=table is not orders)) for table in everything]
    facts = {
        id(record): said for table, own in zip(everything, found, strict=True) for record, said in _facts(table, own)
    }
    _part_by_gauge(everything, reading)
    sure = sorted((grouping for grouping in found[0] if grouping.sure), key=lambda g: _ROLES.index(g.role))
    parted = [grouping for grouping in sure if _part_by(orders, grouping, reading)]
    if parted or any(g.sure and g.attribute not in _THICKNESSES for own in found for g in own):
        _match_stocks(orders, stocks, facts, sure, parted, reading)
    for grouping in found[0]:
        if not grouping.sure:
            _doubt(orders, grouping, reading)


def _spell_alike(tables: Sequence[Table], reading: Reading) -> None:
    records = [record for table in tables for record in table.records]
    for field in ("material", "destination", "site", "machine"):
        spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
        named = [(record, folded(record[field])) for record in records if field in record]
        for record, name in named:
            spellings[name][str(record[field])] += 1
        for record, name in named:
            record[field] = spellings[name].most_common(1)[0][0]
        for alike in (list(counts) for counts in spellings.values() if len(counts) > 1):
            reading.notes.append(f"{tables[0].name}: took {listed([quoted(name) for name in alike])} as one {field}.")


def _part_by_gauge(tables: Sequence[Table], reading: Reading) -> None:
    """A plain thickness or section is added to the name of a material that comes in several, among stocks too."""
    pairs = [(record, _gauge(table, record)) for table in tables for record in table.records]
    gauged = {(record.get("material"), gauge) for record, gauge in pairs if gauge}
    mixed = {material for material, count in Counter(material for material, _ in gauged).items() if count > 1}
    for record, gauge in pairs:
        if gauge and record.get("material") in mixed:
            record["material"] = f"{record.get('material', '')} {gauge}".strip()
    if mixed:
        reading.notes.append(f"{tables[0].name}: each thickness or section of a material is a material of its own.")
        for table in tables:
            for attribute in _gauge_names(table, table.records[0]):
                table.explain(attribute, "material")


def _gauge_names(table: Table, record: Entry) -> list[str]:
    given = [name for name in record["attributes"] if not table.settled(name)]
    return ["section"] * ("section" in given) + [name for name in _THICKNESSES if name in given][:1]


def _gauge(table: Table, record: Entry) -> str:
    parts = []
    for raw in filter(None, (record["attributes"][name] for name in _gauge_names(table, record))):
        try:
            parts.append(str(to_json(parse_size(plain(raw))[0])))
        except Refusal:
            parts.append(str(raw))
    return "x".join(parts)


def _part_by(orders: Table, grouping: Grouping, reading: Reading) -> bool:
    """Add a column's values to the names of the materials within which they differ. Returns whether any do."""
    mixed = _mixed(orders, grouping)
    spellings = {folded(value): value for value in reversed(grouping.values)}
    for record, value in zip(orders.records, grouping.values, strict=True):
        if value and record.get("material") in mixed:
            record["material"] = f"{record.get('material', '')} {spellings[folded(value)]}".strip()
    if mixed:
        orders.explain(grouping.attribute, "material")
    if mixed and not orders.spares[grouping.attribute].told:
        reading.notes.append(
            f"{orders.name}: took {grouping.shown} to tell materials apart: {_some(grouping.values)}. "
            f"If these may share a stock, give {column_flag('attribute', grouping.name)}"
        )
    return bool(mixed)


def _mixed(orders: Table, grouping: Grouping) -> set[str | None]:
    """The materials whose orders differ in a column."""
    pairs = {(record.get("material"), value) for record, value in zip(orders.records, grouping.values, strict=True)}
    counts = Counter(material for material, _ in {(material, folded(value)) for material, value in pairs if value})
    return {material for material, count in counts.items() if count > 1}


def _some(values: Sequence[str]) -> str:
    return listed([quoted(value) for value in dict.fromkeys(values) if value], 4)


def _doubt(orders: Table, grouping: Grouping, reading: Reading) -> None:
    if not _mixed(orders, grouping):
        return
    names = [orders.names["material"]] if "material" in orders.names else []
    names += [spare.name for spare in orders.spares.values() if spare.told == "material"]
    warning = (
        f"{orders.name}: orders that differ in {grouping.shown} ({_some(grouping.values)}) are cut from one stock. "
        f"If these are different materials, give {column_flag('material', *names, grouping.name)}; "
        f"if they may share a stock, give {column_flag('attribute', grouping.name)}"
    )
    groups = {name: folded(value) for name, value in zip(orders.ids(), grouping.values, strict=True) if value}
    reading.doubts.append(Doubt(warning, groups))


def _facts(table: Table, found: Sequence[Grouping]) -> Iterator[tuple[Entry, Facts]]:
    for index, record in enumerate(table.records):
        facts = _stated(record)
        for grouping in found:
            if grouping.sure and grouping.values[index]:
                facts.setdefault(grouping.role, set()).add(folded(grouping.values[index]))
        if "thickness" in record["attributes"] and not table.settled("thickness"):
            facts.setdefault("thickness", {folded(spelt(record["attributes"]["thickness"]))})
        yield record, facts


def _stated(record: Mapping[str, Any]) -> Facts:
    return {"material": {folded(record["material"])}} if record.get("material") is not None else {}


def _match_stocks(
    orders: Table,
    stocks: list[Any],
    facts: Mapping[int, Facts],
    sure: Sequence[Grouping],
    parted: Sequence[Grouping],
    reading: Reading,
) -> None:
    """Give each stock the name of the orders' material that agrees with all that is said of it."""
    records = [stock.value if isinstance(stock, InUnit) else stock for stock in stocks]
    said = [facts.get(id(record)) or (_stated(record) if isinstance(record, Mapping) else {}) for record in records]
    if not any(said):
        return
    wanted: dict[str | None, Facts] = {}
    for record in orders.records:
        own = wanted.setdefault(record.get("material"), {"name": {folded(record.get("material", ""))}})
        for role, values in facts[id(record)].items():
            own.setdefault(role, set()).update(values)
    known = {name: set().union(*own.values()) for name, own in wanted.items()}
    anywhere = set().union(*known.values())
    spoken = {role for stock in said for role, values in stock.items() if values & anywhere}

    def suits(stock: Facts, name: str | None) -> bool:
        if name is None and len(wanted[name]) == 1:
            return True
        return all(
            values & known[name] or not (role in wanted[name] or role in spoken) for role, values in stock.items()
        )

    suited = [[name for name in wanted if suits(stock, name)] for stock in said]
    names = {name: name for name in wanted}
    if None in wanted and not all(None in each for each in suited):  # orders of no material could take any stock
        for index, record in enumerate(orders.records):
            if "material" not in record and (name := " ".join(filter(None, (g.values[index] for g in sure)))):
                names[None] = record["material"] = names[None] or name
    result = []
    for stock, record, own, each in zip(stocks, records, said, suited, strict=True):
        materials = [names[name] for name in each if names[name]]
        if not own or (len(each) == len(wanted) and (len(materials) != 1 or "material" not in record)):
            copies = [amended(record, material=None) if own and len(materials) > 1 else record]
        elif len(materials) < 2:
            unused = record.get("material") or " ".join(sorted(set().union(*own.values())))
            unused = f"{unused} (other)" if unused in names.values() else unused
            copies = [amended(record, material=materials[0] if materials else unused)]
        else:
            copies = _copies(record, materials, parted, orders)
        result += [InUnit(copy, stock.unit) if isinstance(stock, InUnit) else copy for copy in copies]
    stocks[:] = result


def _copies(record: Any, materials: Sequence[str | None], parted: Sequence[Grouping], orders: Table) -> list[Any]:
    """A stock has one material, so one that serves several stands once for each."""
    if record.get("available") is not None:
        leave = " ".join(column_flag("attribute", grouping.name) for grouping in parted)
        raise InputError(
            f"{place_of(record) or orders.name}: this stock could be {listed(list(map(quoted, materials)))}, "
            "but there is only so much of it. Say which it is, in a column like the orders'"
            + (f"; if they may share it, give {leave}" if leave else ".")
        )
    named = record.get("id") is not None
    return [amended(record, material=m, **({"id": f"{record['id']} ({m})"} if named else {})) for m in materials]
