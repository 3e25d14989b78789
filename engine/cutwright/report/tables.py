"""What a report says, as tables of text. The terminal, the page, the PDF and the workbook only set them out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import frozen

from cutwright.report.mill import ordered, parents, rewinder_runs, tonnes
from cutwright.report.sheet_facts import band_note
from cutwright.report.text import Figure, counted, named, number, percent, printable
from cutwright.report.times import order_times, plan_times, run_times
from cutwright.report.view import RunView, View

_TERMS = {
    "machine_hour": "Machine time", "pattern_change": "Pattern changes", "slitter_change": "Knife moves",
    "stock_change": "Stock changes", "rules": "Rule penalties", "remnants": "Remnant credit", "value": "Piece value",
    "plan_change": "New patterns", "cycle": "Saw cycles", "cut": "Cuts", "banding": "Edge bands",
}  # fmt: skip
UNBROKEN = ("Size", "Allowed", "Start", "End", "Due", "Finished")
"""The columns of text that are never shortened or wrapped."""


@frozen
class Table:
    """Every cell is printable. A column that holds a `Figure` is set flush right."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    orders: tuple[str, ...] = ()
    """The id of each row's order, if its rows are orders."""

    @classmethod
    def of(cls, title: str, records: Iterable[Mapping[str, str | None]], orders: Iterable[str] = ()) -> Table:
        """A column that is empty in every record is left out."""
        records = list(records)
        names = tuple(name for name in (records[0] if records else ()) if any(each[name] for each in records))
        columns = ([printable(each[name] or "") for each in records] for name in names)
        return cls(title, names, tuple(zip(*columns, strict=True)), tuple(orders))

    def narrowed(self, widths: Sequence[float], room: float, least: float) -> list[float]:
        """The widths, with the widest columns of free text cut back, but not under `least`, until all fit the room."""
        free = [not n and name not in UNBROKEN for name, n in zip(self.columns, self.numeric, strict=True)]
        left = room - sum(width for width, yields in zip(widths, free, strict=True) if not yields)
        yielding = sorted(width for width, yields in zip(widths, free, strict=True) if yields)
        while yielding and yielding[0] * len(yielding) <= left:
            left -= yielding.pop(0)
        most = max(left / len(yielding), least) if yielding else room
        return [min(width, most) if yields else width for width, yields in zip(widths, free, strict=True)]

    def without(self, column: str) -> Table:
        kept = [n for n, name in enumerate(self.columns) if name != column]
        rows = tuple(tuple(row[n] for n in kept) for row in self.rows)
        return Table(self.title, tuple(self.columns[n] for n in kept), rows, self.orders)

    def is_total(self, row: int) -> bool:
        return self.columns[0] == "Term" and row == len(self.rows) - 1

    @property
    def numeric(self) -> list[bool]:
        return [any(isinstance(cell, Figure) for cell in column) for column in zip(*self.rows, strict=True)]


def verdict(view: View) -> str:
    """How good the plan is, in one sentence."""
    plan = view.document
    if "breaches" in plan:
        if count := len(plan["breaches"]):
            return f"Invalid: {count:,} {'breach' if count == 1 else 'breaches'}. It was costed as it stands."
        return f"{plan['status'].capitalize()}: it breaks nothing. No cheaper plan was looked for."
    rivals = "no plan"
    if locked := plan.get("locked_runs"):
        rivals = f"no plan that starts with the {'locked run' if locked == 1 else f'{locked:,} locked runs'}"
    if plan.get("pinned_runs"):
        rivals += f" {'and' if locked else 'that'} keeps the pinned runs"
    if plan["status"] == "optimal":
        return f"Optimal{' for the rest' * (rivals != 'no plan')}: {rivals} costs less."
    pieces = sum(order["shortage"] for order in plan["orders"] if "weight" not in order)
    kilograms = sum(order.get("shortage_weight", 0) for order in plan["orders"])
    short = " and ".join(filter(None, (counted(pieces, "piece") if pieces else None, tonnes(kilograms or None))))
    opening = f"Partial: {short} short" if short else "Feasible"
    if plan["gap"] is None:
        quality = "no bound on the best cost is known"
    elif plan["gap"] <= 1e-9:
        quality = f"{rivals} costs less"
    else:
        quality = f"within {percent(plan['gap'], 2)} of the lower bound"
        quality += " for what is left after the locked runs" if locked else ""
    return f"{opening}{';' if short else ':'} {quality}. Stopped: {printable(plan['stop_reason'])}."


def headline(view: View) -> dict[str, str]:
    """The figures that a planner looks at first."""
    plan, totals = view.document, view.totals
    figures: dict[str, str] = {
        "Cost in stocks" if plan["costs_in"] == "stocks" else "Cost": view.money(plan["cost"]["total"])
    }
    if plan["objective"] != plan["cost"]["total"]:
        figures["Objective"] = view.money(plan["objective"])
    if plan["lower_bound"] is not None:
        figures |= {"Lower bound": view.money(plan["lower_bound"]), "Gap": percent(plan["gap"], 2)}
    figures["Yield"] = percent(totals["yield"])
    if view.kind == "corrugator":
        figures["Trim"] = percent(totals["trim_percent"] / 100, 2)
        width, unit = totals["average_width"], view.job.unit
        figures["Average width"] = Figure(f"{width:.{0 if unit == 'mm' else 2}f} {unit}", width, unit)
    else:
        figures["Trim"] = view.trim(totals["trim"])
    figures["Web run" if view.continuous else "Sheets" if view.kind == "sheet" else "Stocks"] = view.used(
        totals["used"]
    )
    figures["Runs"] = number(len(view.runs))
    if weight := tonnes(totals.get("weight")):
        figures["Weight"] = weight
    if rewound := parents(view):
        figures["Parent rolls"] = number(
            sum(len(each) * view.runs[at - 1].fields["count"] for at, each in rewound.items())
        )
    if totals.get("roll_length"):
        figures["Roll used"] = view.size(totals["roll_length"])
    if totals.get("cuts"):
        figures |= {"Cuts": number(totals["cuts"]), "Cut length": view.web(totals["cut_length"])}
    if totals.get("cycles", totals["used"]) != totals["used"]:
        figures["Cycles"] = number(totals["cycles"])
    if view.kind == "corrugator" and totals.get("minutes"):
        figures["Minutes"] = number(totals["minutes"])
    return figures | plan_times(view)


def run_facts(view: View, run: RunView) -> dict[str, str | None]:
    fields, share = run.fields, view.run_yield(run)
    facts: dict[str, str | None] = {"Run": number(run.number), "Stock": run.stock.id}
    facts |= {"Site": run.stock.site, "Machine": run.stock.machine, "Material": run.material}
    if view.kind == "corrugator":
        facts |= {
            "Width": view.size(run.stock.width),
            "Length": view.web(fields["length"]),
            "Side trim": view.size(fields["side_trim"]),
            "Speed": view.speed(fields["speed"]) if fields.get("speed") else None,
            "Minutes": Figure(f"{fields['minutes']:,.1f}", fields["minutes"]) if fields.get("speed") else None,
        }
    else:
        facts |= {
            "Size": view.size_of(run.stock),
            "Length" if view.continuous else "Count": view.used(fields["length" if view.continuous else "count"]),
            "Cycles": number(fields["cycles"]) if view.kind == "sheet" and "cycles" in fields else None,
            "Weight": tonnes(fields.get("weight")) if view.kind == "linear" else None,
            "Trim": view.trim(fields["trim"]),
        }
    return facts | {"Yield": None if share is None else percent(share), "Cost": view.money(fields["cost"]["total"])}


def run_contents(view: View, run: RunView) -> list[str]:
    """What one stock of the run is cut into, and any rule that this breaks."""
    if not run.items:
        return [run.own_fields]
    parts = [f"{item.each} × {view.entry(item.order.id)}" for item in run.items]
    rewound = Counter(parent.name for parent in parents(view).get(run.number, ()))
    parts += [f"rewind {n} × {name}" for name, n in rewound.items()]
    parts += [f"remnant {view.extent(each['width'], each.get('length'), False)}" for each in remnants_of(view, run)]
    return parts + [f'breaks "{named(rule)}"' for rule in run.fields.get("broken_rules", ())]


def remnants_of(view: View, run: RunView) -> Sequence[Mapping[str, Any]]:
    return list(run.fields.get("remnants", ())) if view.kind in ("linear", "sheet") else []


def runs_table(view: View) -> Table:
    table = Table.of("Runs", (run_facts(view, run) | run_times(view, run) for run in view.runs))
    columns = dict(zip(table.columns, zip(*table.rows, strict=True), strict=False))
    for name in ("Site", "Machine", "Material"):
        if name in columns and (len(set(columns[name])) == 1 or columns[name] == columns["Stock"]):
            table = table.without(name)
    return table


def orders_table(view: View) -> Table:
    runs: dict[str, list[int]] = {order: [] for order in view.orders}
    for run in view.runs:
        for item in run.items:
            runs[item.order.id].append(run.number)

    graded = any(order.grade != 1 for order in view.job.orders)

    def record(entry: Mapping[str, Any]) -> dict[str, str | None]:
        order, extra = view.orders[entry["id"]], entry["produced"] - entry["quantity"]
        low, high, price = entry.get("min_quantity"), entry.get("max_quantity"), entry.get("shadow_price")
        cells = {
            "Order": order.id,
            "Size": view.size_of(order),
            "Bands": band_note(order) or None,
            "Grain set": order.grain_match,
            "Material": order.material,
            "Grade": number(order.grade) if graded else None,
            "To": order.destination,
            "Ordered": ordered(entry),
            "Allowed": None if low == high else f"{low:,}–{high:,}",
            "Made": number(entry["produced"]),
            "Weight": tonnes(entry.get("produced_weight")),
            "Over/under": Figure(f"{extra:+,}", extra) if extra else None,
            **order_times(view, entry),
            "Shadow price": None if price is None else view.money(price),
            "Runs": _spans(runs[order.id]),
        }
        return cells | _by_weight(view, entry) if "weight" in entry else cells

    entries = view.document["orders"]
    return Table.of("Orders", map(record, entries), (entry["id"] for entry in entries))


def _by_weight(view: View, entry: Mapping[str, Any]) -> dict[str, str | None]:
    low, high, price = entry["min_weight"] / 1000, entry["max_weight"] / 1000, entry.get("shadow_price")
    extra = (entry.get("produced_weight", 0) - entry["weight"]) / 1000
    return {
        "Allowed": None if low == high else f"{low:,.3f}–{high:,.3f} t",
        "Over/under": Figure(f"{extra:+,.3f} t", extra, "t") if extra else None,
        "Shadow price": None if price is None else Figure(f"{view.money(1000 * price)}/t", 1000 * price, "per t"),
    }


def rewinder_table(view: View) -> Table:
    records = (
        {
            "Setting": f"R{run.number}",
            "Size": view.size(run.stock.width),
            "Parents": number(run.fields["count"]),
            "From runs": _spans(run.fields["from"]),
            "Slit into": ", ".join(f"{item.each} × {view.entry(item.order.id)}" for item in run.items),
        }
        for run in rewinder_runs(view)
    )
    return Table.of("Rewinder", records)


def _spans(numbers: Sequence[int]) -> str:
    """1, 2, 3, 7 as "1–3, 7"."""
    present = set(numbers)
    firsts, lasts = ([n for n in numbers if n + step not in present] for step in (-1, 1))
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True))


def shortages_table(view: View) -> Table:
    entries = [entry for entry in view.document["orders"] if entry["shortage"]]
    records = (
        {
            "Order": entry["id"],
            "Size": view.size_of(view.orders[entry["id"]]),
            "Needed": tonnes(entry.get("min_weight")) or number(entry["min_quantity"]),
            "Made": number(entry["produced"]),
            "Weight": tonnes(entry.get("produced_weight")),
            "Short": tonnes(entry.get("shortage_weight")) or number(entry["shortage"]),
        }
        for entry in entries
    )
    return Table.of("Shortages", records, (entry["id"] for entry in entries))


def late_table(view: View) -> Table:
    entries = sorted((entry for entry in view.document["orders"] if entry.get("late")), key=lambda e: -e["late"])
    records = ({"Order": entry["id"], **order_times(view, entry)} for entry in entries)
    return Table.of("Late orders", records, (entry["id"] for entry in entries))


def stock_table(view: View) -> Table:
    def record(entry: Mapping[str, Any]) -> dict[str, str | None]:
        limited, price = entry["available"] is not None, entry.get("shadow_price")
        if price and view.continuous:
            web = view.web(1)
            worth: str | None = Figure(
                f"{view.money(price / web.value)}/{web.unit}", price / web.value, f"per {web.unit}"
            )
        else:
            worth = view.money(price) if price else None
        amount = view.size if view.stocks[entry["id"]].roll else view.used
        return {
            "Stock": entry["id"],
            "Size": view.size_of(view.stocks[entry["id"]]),
            "Material": view.stocks[entry["id"]].material,
            "Site": entry["site"],
            "Used": amount(entry["used"]),
            "Weight": tonnes((weight := view.stocks[entry["id"]].weight) and weight * entry["used"]),
            "Available": amount(entry["available"]) if limited else None,
            "Run cost": view.money(entry["cost"]),
            "Shadow price": worth,
        }

    return Table.of("Stock used", (record(entry) for entry in view.totals["by_stock"] if entry["used"]))


def sites_table(view: View) -> Table:
    entries = view.totals.get("by_site", ())
    records = (
        {"Site": entry["site"] or "(none)", "Used": view.used(entry["used"]), "Run cost": view.money(entry["cost"])}
        for entry in entries
    )
    return Table.of("Sites", records if any(entry["site"] for entry in entries) else ())


def remnants_table(view: View) -> Table:
    kept: Counter[tuple[str, str]] = Counter()
    for run in view.runs:
        for remnant in remnants_of(view, run):
            kept[view.extent(remnant["width"], remnant.get("length")), run.stock.id] += run.fields["count"]
    records = ({"Size": size, "Count": number(count), "From": stock} for (size, stock), count in kept.items())
    return Table.of("Remnants to keep", records)


def bands_table(view: View) -> Table:
    entries = view.totals.get("bands", ()) if view.kind == "sheet" else ()
    return Table.of("Edge bands", ({"Band": entry["band"], "Length": view.web(entry["length"])} for entry in entries))


def cost_table(view: View) -> Table:
    terms = dict(view.document["cost"])
    terms["total"] = terms.pop("total")
    records = (
        {"Term": _TERMS.get(name) or name.replace("_", " ").capitalize(), "Cost": view.money(amount)}
        for name, amount in terms.items()
    )
    return Table.of("Cost in stocks" if view.document["costs_in"] == "stocks" else "Cost", records)


def totals_tables(view: View) -> list[Table]:
    """Those of the plan's totals that have anything to say."""
    makers = late_table, stock_table, rewinder_table, sites_table, remnants_table, bands_table, cost_table
    return [table for make in makers if (table := make(view)).rows]
