"""The floor's PDF: a run sheet for each machine, which starts on a page of its own and shows no cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from cutwright.model.plan import Plan
from cutwright.report import instructions
from cutwright.report.mill import rewinder_runs, tonnes
from cutwright.report.pictures.marks import ALERT, MUTED, Picture
from cutwright.report.print.pdf import Pdf, open_pdf, paper_for
from cutwright.report.print.run_sheet import Booklet
from cutwright.report.tables import Table, remnants_of
from cutwright.report.text import Figure, counted, isolated, named, number
from cutwright.report.view import RunView, View, exact


def render(plan: Plan) -> bytes:
    view, paper = View(plan), paper_for(plan.job.unit)
    view.money = _no_money  # type: ignore[assignment]
    machines: dict[str | None, list[RunView]] = {}
    for run in view.runs:
        machines.setdefault(run.machine, []).append(run)
    with open_pdf(f"{view.title}: run sheets", paper) as pdf:
        pages: list[Picture] = []
        for machine, runs in (machines or {None: []}).items():
            name = named(machine) if machine else "No machine named" if len(machines) > 1 else None
            booklet = Booklet(view, pdf, paper)
            _open(booklet, view, name, runs)
            booklet.add_table(_stock_table(view, runs))
            booklet.add_runs(runs)
            booklet.add_table(_orders_table(view, runs))
            booklet.add_table(_remnants_table(view, runs))
            pages += booklet.finished(f"{name} · {view.title}" if name else view.title)
        return pdf.content([*pages, *_rewinder_pages(plan, view, pdf, paper)], Booklet.POINTS)


def _rewinder_pages(plan: Plan, winder: View, pdf: Pdf, paper: tuple[float, float]) -> Iterator[Picture]:
    """The rewinder's runs are its settings, and its stocks the parent rolls."""
    if not (runs := rewinder_runs(winder)):
        return
    view = View(plan)
    view.runs, view.colours, view.money = runs, winder.colours, winder.money
    view.document = {**view.document, "locked_runs": 0}
    view.edge_trim = exact(view.document["policy"].get("rewinder", {}).get("edge_trim", 0))
    view.stocks = {run.stock.id: run.stock for run in runs}
    booklet = Booklet(view, pdf, paper)
    _open(booklet, view, "Rewinder", runs)
    booklet.add_table(_stock_table(view, runs))
    booklet.add_runs(runs)
    booklet.add_table(_orders_table(view, runs))
    yield from booklet.finished(f"Rewinder · {view.title}")


def _no_money(amount: float) -> Figure:
    """An empty figure, which every table and heading leaves out."""
    return Figure("", 0)


def _open(booklet: Booklet, view: View, machine: str | None, runs: Sequence[RunView]) -> None:
    """Warnings are the planner's, and may speak of costs. That the plan cannot be cut is the floor's business too."""
    setter, title = booklet.setter, isolated(view.title)
    about = [*([title] if machine else []), counted(len(runs), "run"), instructions.subtitle(view)]
    lines = [
        *setter.paragraph((machine or title).split(), 24, True),
        *setter.paragraph(" · ".join(about).split(), colour=MUTED),
    ]
    if view.document.get("breaches"):
        alert = "This plan breaks the plant's limits. Ask the planner before you cut."
        lines += setter.paragraph(alert.split(), bold=True, colour=ALERT)
    booklet.add([*lines, setter.space(12)])


def _stock_table(view: View, runs: Sequence[RunView]) -> Table:
    used: dict[tuple[str, str | None], float] = {}
    for run in runs:
        key = run.stock.id, run.material
        used[key] = used.get(key, 0) + run.fields.get("length", 1) * run.fields.get("count", 1)
    rolls = {stock.id for stock in view.job.stocks if stock.roll}
    records = (
        {
            "Stock": stock,
            "Size": view.size(view.stocks[stock].width) if stock in rolls else view.size_of(view.stocks[stock]),
            "Material": material,
            "Needed": view.web(amount) if stock in rolls else view.used(amount),
        }
        for (stock, material), amount in used.items()
    )
    return Table.of("Stock to fetch", records)


def _orders_table(view: View, runs: Sequence[RunView]) -> Table:
    made: Counter[str] = Counter()
    for run in runs:
        made.update({item.order.id: item.made for item in run.items})
    orders = [order for order in view.orders.values() if order.id in made]
    records = (
        {
            "Order": order.id,
            "Size": view.size_of(order),
            "Material": order.material,
            "To": order.destination,
            "Made here": number(made[order.id]),
            "Ordered": tonnes(order.weight) or number(order.quantity),
        }
        for order in orders
    )
    return Table.of("Orders", records, (order.id for order in orders))


def _remnants_table(view: View, runs: Sequence[RunView]) -> Table:
    records = (
        {
            "Run": number(run.number),
            "Size": view.extent(remnant["width"], remnant.get("length")),
            "Count": number(run.fields["count"]),
        }
        for run in runs
        for remnant in remnants_of(view, run)
    )
    return Table.of("Remnants to keep", records)
