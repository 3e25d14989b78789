"""Several plans for one job, side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from attrs import frozen

from cutwright.model.plan import Plan
from cutwright.report import tables
from cutwright.report.text import number, printable
from cutwright.report.view import View

if TYPE_CHECKING:
    from rich.table import Table

_ANY_WIDTH = 10_000


@frozen
class Entry:
    """One column: a plan, or the reason why there is none."""

    name: str
    plan: Plan | None = None
    cost_under_first: float | None = None
    """The plan's cost under the first entry's policy, or None if that does not allow it."""
    fault: str | None = None

    def to_dict(self) -> dict[str, Any]:
        plan = self.plan and self.plan.to_dict()
        return {"name": self.name, "cost_under_first": self.cost_under_first, "error": self.fault, "plan": plan}


def print_comparison(entries: Sequence[Entry], file: TextIO) -> None:
    """Write a column for each entry: its cost terms, its total, and what it cuts."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    views = [entry.plan and View(entry.plan) for entry in entries]
    costs = [{row[0]: row[1] for row in tables.cost_table(view).rows} if view else {} for view in views]
    totals = [{"Total": terms.pop("Total", "")} for terms in costs]
    first = next(view for view in views if view)
    if any(entry.plan and not _same(entry.cost_under_first, entry.plan.cost["total"]) for entry in entries):
        for entry, view, total in zip(entries, views, totals, strict=True):
            if view and views[0]:
                cost = entry.cost_under_first
                total["Under the first policy"] = "not allowed" if cost is None else first.money(cost)
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    table.add_column(Text(first.title), overflow="fold")
    for entry in entries:
        table.add_column(Text(printable(entry.name).replace(", ", "\n")), justify="right", overflow="fold")
    for section in (costs, totals, [_facts(view) if view else {"Status": "no plan"} for view in views]):
        for name in _union(section):
            cells = [name, *(column.get(name, "") for column in section)]
            table.add_row(*map(Text, cells), style="bold" if name == "Total" else None)
        table.add_section()
    print_table(table, file)


def print_table(table: Table, file: TextIO) -> None:
    """Unwrapped unless the file is a terminal, and in whatever the file's encoding can show."""
    from rich.console import Console

    console = Console(file=file, width=None if file.isatty() else _ANY_WIDTH)
    with console.capture() as capture:
        console.print(table)
    file.write(capture.get().encode(console.encoding, "backslashreplace").decode(console.encoding))


def _facts(view: View) -> dict[str, str]:
    facts = {"Status": view.document["status"], **tables.headline(view)}
    facts.pop("Cost", None)
    if "knives_moved" in view.totals:
        facts["Knives moved"] = number(view.totals["knives_moved"])
    facts.pop("Cost in stocks", None)
    return facts | {"Costs are in": "stocks"} if view.document["costs_in"] == "stocks" else facts


def _union(columns: Iterable[dict[str, str]]) -> list[str]:
    return list(dict.fromkeys(name for column in columns for name in column))


def _same(cost: float | None, other: float) -> bool:
    return cost is not None and math.isclose(cost, other, rel_tol=1e-9)
