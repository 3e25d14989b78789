"""What each rule, limit and plugin costs: a row for the job as it is, and one for the job without each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TextIO

from attrs import frozen

from cutwright.report.terminal.comparison import Entry, print_table
from cutwright.report.text import printable
from cutwright.report.view import View


@frozen
class Saving:
    """The job without one thing, against the job with it. Amounts are of the objective."""

    whole: Entry
    entry: Entry
    old_plan: float | None
    """What the whole job's plan comes to without it, or None if there is none. A search may find nothing as cheap."""

    @property
    def cost(self) -> float | None:
        found = self.entry.plan.objective if self.entry.plan else None
        return min((cost for cost in (found, self.old_plan) if cost is not None), default=None)

    @property
    def found(self) -> float | None:
        """The saving between the best plans found."""
        return None if not self.whole.plan or self.cost is None else self.whole.plan.objective - self.cost

    @property
    def least(self) -> float | None:
        """Proved: between the best plans that exist, the saving is no less."""
        bound = self.whole.plan.lower_bound if self.whole.plan else None
        return None if bound is None or self.cost is None else max(0.0, bound - self.cost)

    @property
    def most(self) -> float | None:
        """Proved: between the best plans that exist, the saving is no more."""
        bound = self.entry.plan.lower_bound if self.entry.plan else None
        return None if bound is None or not self.whole.plan else max(0.0, self.whole.plan.objective - bound)

    def to_dict(self) -> dict[str, Any]:
        return self.entry.to_dict() | {"saving": self.found, "saving_at_least": self.least, "saving_at_most": self.most}


def print_savings(whole: Entry, savings: Sequence[Saving], file: TextIO) -> None:
    """The greatest saving comes first. Some entry must have a plan."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    view = next(View(entry.plan) for entry in (whole, *(saving.entry for saving in savings)) if entry.plan)

    def money(amount: float | None, absent: str = "") -> str:
        return absent if amount is None else view.money(amount)

    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    table.add_column(Text(view.title), overflow="fold")
    for heading in ("Cost", "Saving", "Share", "Proved saving"):
        table.add_column(heading, justify="right", overflow="fold")
    total = whole.plan.objective if whole.plan else None
    table.add_row(Text(whole.name), money(total, "no plan"), style="bold")
    for saving in sorted(savings, key=lambda saving: (saving.cost is None, saving.cost)):
        found = saving.found
        share = f"{found / abs(total):.2%}" if total and found is not None else ""
        ends = dict.fromkeys(map(money, (saving.least, saving.most)))
        cells = printable(saving.entry.name), money(saving.cost, "no plan"), money(found), share
        table.add_row(*map(Text, (*cells, "" if "" in ends else " to ".join(ends))))
    print_table(table, file)
