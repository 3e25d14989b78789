"""The cut list: a row for each piece and remnant of each run's pattern, or for each of a corrugator's lanes."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from cutwright.model.moments import clock_time
from cutwright.model.plan import Plan
from cutwright.report.attributes import attribute_cell
from cutwright.report.mill import parents
from cutwright.report.tables import remnants_of
from cutwright.report.text import printable
from cutwright.report.view import RunView, View, exact

Value = str | int | float | None
_Row = dict[str, Value | Fraction]


def cut_list(view: View) -> tuple[list[str], list[list[Value]]]:
    """The header and the rows. Sizes are numbers in the job's unit; `Size` gives them as the job wrote them."""
    unit = f" ({view.job.unit})"
    sheet = ["Length" + unit] if view.kind == "sheet" else []
    if view.kind == "corrugator":
        header = ["Run length" + unit, "Order", "Size", "Width" + unit, "Length" + unit, "Outs", "Pieces"]
    elif view.drawn:
        place = ["X" + unit, *(["Y" + unit, "Rotated", "Angle"] if sheet else [])]
        header = ["Count", "Type", "Order", "Size", *sheet, "Width" + unit, *place]
    else:
        header = ["Run length" + unit if view.continuous else "Count", "Order", "Size", "Pieces", "Layout"]
    header = ["Run", "Stock", *header, "Material", "Site", "Destination", "Pattern"]
    if any(stock.roll for stock in view.job.stocks):
        header.append("Run length" + unit)
    if any(order.edges for order in view.job.orders):
        header += ["Length 1", "Length 2", "Width 1", "Width 2"]
    if view.kind == "linear" and any("weight" in piece for run in view.runs for piece in run.fields["pieces"]):
        header.append("Weight (kg)")
    if parents(view):
        header.append("Parent")
    if any("start" in run.fields for run in view.runs):
        header += ["Machine", *(("Start", "End") if view.job.start else ("Start (min)", "End (min)"))]
    attributes = list(dict.fromkeys(name for order in view.job.orders for name in order.attributes))

    def cells(row: _Row) -> list[Value]:
        own = view.orders[name].attributes if isinstance(name := row.get("Order"), str) else {}
        values = [_value(row.get(name.removesuffix(unit))) for name in header]
        return values + [_text(attribute_cell(own.get(name))) for name in attributes]

    rows = [cells(_shared(view, run, row) | row) for run in view.runs for row in _rows(view, run)]
    taken = {name.lower() for name in header}
    return header + [printable(name) + " (attribute)" * (name.lower() in taken) for name in attributes], rows


def _rows(view: View, run: RunView) -> Iterator[_Row]:
    if view.kind in ("linear", "sheet"):
        rewound = parents(view).get(run.number, ())
        for roll in rewound:
            yield {
                "Type": "parent",
                "Size": str(view.size(roll.width)),
                "Width": roll.width,
                "X": roll.x,
                "Parent": roll.name,
            }
        for piece in run.fields["pieces"]:
            turned: _Row = {"Rotated": "yes" if piece.get("rotated") else "no", "Angle": piece.get("angle", 0)}
            turned["Parent"] = next((p.name for p in rewound if 0 <= exact(piece["x"]) - p.x < p.width), None)
            turned["Weight (kg)"] = piece.get("weight") and round(piece["weight"], 3)
            yield {"Type": "piece", "Order": piece["order"], "X": piece["x"], "Y": piece.get("y"), **turned}
        for each in remnants_of(view, run):
            sides = {name.capitalize(): value for name, value in each.items()}
            yield {"Type": "remnant", "Size": str(view.extent(each["width"], each.get("length"))), **sides}
    else:
        layout = None if view.drawn else run.own_fields
        for item in run.items:
            yield {"Order": item.order.id, "Outs": item.each, "Pieces": item.made, "Layout": layout}
        if not run.items:
            yield {"Layout": layout}


def _shared(view: View, run: RunView, row: _Row) -> _Row:
    stock, fields = run.stock, run.fields
    shared: _Row = {"Run": run.number, "Stock": stock.id, "Material": stock.material, "Site": stock.site}
    shared |= {"Count": fields.get("count"), "Run length": fields.get("length"), "Pattern": fields["pattern"]}
    if "start" in fields:
        shared |= {"Machine": run.machine, "Start (min)": fields["start"], "End (min)": fields["end"]}
        if start := view.job.start:
            shared |= {key: clock_time(start, fields[key.lower()]).isoformat() for key in ("Start", "End")}
    if isinstance(name := row.get("Order"), str):
        order = view.orders[name]
        shared |= {"Size": str(view.size_of(order)), "Width": order.width, "Length": order.length}
        shared |= {"Material": order.material or stock.material, "Destination": order.destination}
        for edge, band in order.edges.banded().items() if order.edges else ():
            shared[edge.replace("_", " ").capitalize()] = band
    return shared


def _value(value: Value | Fraction) -> Value:
    if isinstance(value, Fraction | float):
        return int(value) if value == int(value) else round(float(value), 9)
    return _text(value)


def _text(value: Value) -> Value:
    return printable(value) if isinstance(value, str) else value


def render(plan: Plan) -> bytes:
    """CSV, with the byte-order mark without which Excel misreads every letter beyond ASCII."""
    header, rows = cut_list(View(plan))
    text = io.StringIO()
    csv.writer(text).writerows([map(_field, header), *(map(_field, row) for row in rows)])
    return text.getvalue().encode("utf-8-sig")


def _field(value: Value) -> Value:
    if isinstance(value, float):
        return f"{Decimal(repr(value)):f}"
    # A spreadsheet would run such a cell as a formula. The apostrophe is its sign for plain text.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
