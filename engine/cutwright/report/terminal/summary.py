"""A plan as text: plain for a file or a pipe, and with a coloured bar per pattern for a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TextIO

from attrs import evolve

from cutwright.model.plan import Plan
from cutwright.report import tables
from cutwright.report.tables import Table
from cutwright.report.text import Line, cells, isolated, listed, printable, shortened, unfenced, wrapped
from cutwright.report.view import View

_NARROWEST_BAR, _WIDEST_BAR = 36, 100
_MOST_ORDERS, _NARROWEST_NAME = 40, 11
_SPARE = ("Yield", "Allowed", "Cost", "Over/under", "Runs", "Site", "Material", "Shadow price", "End", "Finished")
"""The columns that a narrow screen does without, in the order that they go."""
_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold", "partial": "bold red", "invalid": "bold red"}
_ASCII = str.maketrans({"×": "x", "–": "-", "…": "~", "²": "2", "·": ".", "▏": "|", "░": ".", "■": "*"})


def print_plan(plan: Plan, file: TextIO) -> None:
    """Write the runs, orders, totals and warnings, and last the verdict, which is then what stays on the screen."""
    view = View(plan)
    if not file.isatty():
        lines = ("".join([text for text, _ in line]).rstrip() for line in _lines(view))
        file.write(_encodable(unfenced("\n".join(lines)) + "\n", file))
        return
    # Importing rich takes longer than solving a small job, so pipes and files do without.
    from rich.console import Console
    from rich.segment import Segment, Segments
    from rich.style import Style

    console = Console(file=file)
    segments = [
        Segment(_encodable(text, file), Style.parse(style) if style else None)
        for line in _lines(view, console.width)
        for text, style in (*line, ("\n", ""))
    ]
    console.print(Segments(segments), crop=False)


def _encodable(text: str, file: TextIO) -> str:
    encoding = getattr(file, "encoding", None) or "utf-8"
    if encoding.lower().startswith("utf"):
        return unfenced(text, "\u200e")  # more terminals know this mark than know the fences
    return unfenced(text).translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)


def _lines(view: View, screen: int | None = None) -> Iterator[Line]:
    """`screen` is the terminal's width. Without one, nothing is drawn, shortened or wrapped."""
    about = f"  {printable(view.kind)}, sizes in {view.unit_name}"
    yield [(isolated(shortened(view.title, screen - len(about)) if screen else view.title), "bold"), (about, "dim")]
    yield []
    if view.runs:
        yield from _runs(view, screen)
    for table in (_orders(view, screen), *tables.totals_tables(view), tables.shortages_table(view)):
        if table.rows:
            yield from _table(view, table, screen)
    for alert in view.alerts:
        yield from _paragraph(alert.split(), "yellow", screen)
    yield from _paragraph(tables.verdict(view).split(), _STATUS_STYLES[view.document["status"]], screen)
    figures = [f"{name.lower()} {value}" for name, value in tables.headline(view).items()]
    yield from _paragraph(listed([figures[0][0].upper() + figures[0][1:], *figures[1:]]), "", screen)


def _paragraph(words: list[str], style: str, screen: int | None) -> list[Line]:
    return [[(line, style)] for line in (wrapped(words, screen) if screen else [" ".join(words)])]


def _runs(view: View, screen: int | None) -> Iterator[Line]:
    head, *rows = _aligned(tables.runs_table(view), screen)
    if not screen:
        yield [(f"{head}  Pattern", "")]
        for run, row in zip(view.runs, rows, strict=True):
            yield [(f"{row}  {', '.join(tables.run_contents(view, run))}", "")]
        yield []
        return
    from cutwright.report.terminal.bars import bar  # a pipe does without the drawing model too

    left = cells(head) + 2
    beside = screen - left >= _NARROWEST_BAR
    indent = left if beside else 5
    yield [(head + ("  Pattern" if beside else ""), "bold")]
    for run, row in zip(view.runs, rows, strict=True):
        contents = listed(tables.run_contents(view, run))
        room = max(screen - indent, 10)
        drawn = bar(view, run, min(room, _WIDEST_BAR))
        below = ([drawn] if drawn else []) + _paragraph(contents, "", room)
        yield [(f"{row}  ", ""), *below.pop(0)] if beside and below else [(row, "")]
        yield from ([(" " * indent, ""), *line] for line in below)
    yield []


def _orders(view: View, screen: int | None) -> Table:
    """A long list of orders that are all made as asked would only push the runs off the screen."""
    table = tables.orders_table(view)
    if not screen or len(table.rows) <= _MOST_ORDERS:
        return table
    odd = [i for i, entry in enumerate(view.document["orders"]) if entry["produced"] != entry["quantity"]]
    return evolve(
        table,
        title=f"Orders over or under ({len(table.rows) - len(odd):,} more are made exactly)",
        rows=tuple(table.rows[i] for i in odd),
        orders=tuple(table.orders[i] for i in odd),
    )


def _table(view: View, table: Table, screen: int | None) -> Iterator[Line]:
    head, *rows = _aligned(table, screen and screen - 2)
    yield [(table.title, "bold red" if table.title == "Shortages" else "bold")]
    yield [(f"  {head}", "dim")]
    for index, row in enumerate(rows):
        swatch = ("■ ", view.colours[table.orders[index]]) if screen and table.orders else ("  ", "")
        yield [swatch, (row, "")]
    yield []


def _aligned(table: Table, screen: int | None) -> list[str]:
    """The header and the rows as lines. Columns of text give way, widest first, until they fit the screen."""
    rows, numeric = [table.columns, *table.rows], table.numeric
    columns = list(zip(*rows, strict=True))
    widths = [max(map(cells, column)) for column in columns]
    if screen:
        room = screen - 2 * (len(widths) - 1)
        widths = [int(width) for width in table.narrowed(widths, room, _NARROWEST_NAME)]
        if sum(widths) > room and (spare := next((name for name in _SPARE if name in table.columns), None)):
            return _aligned(table.without(spare), screen)
    return ["  ".join(row) for row in zip(*map(_padded, columns, widths, numeric), strict=True)]


def _padded(column: Sequence[str], width: int, right: bool) -> list[str]:
    pad = str.rjust if right else str.ljust
    if "".join(column).isascii() and max(map(len, column)) <= width:
        return [pad(text, width) for text in column]
    texts = (isolated(shortened(text, width)) for text in column)
    return [pad(text, width + len(text) - cells(text)) for text in texts]
