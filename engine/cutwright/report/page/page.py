"""A plan as one HTML page that needs no other file."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files

from cutwright.model.plan import Plan
from cutwright.report import instructions, tables
from cutwright.report.pictures.marks import Picture, box
from cutwright.report.pictures.picture import Painter
from cutwright.report.pictures.svg import definitions, svg
from cutwright.report.tables import Table
from cutwright.report.text import isolated, printable
from cutwright.report.timeline import timelines
from cutwright.report.times import run_times
from cutwright.report.view import RunView, View

# A picture shrunk to a phone could not be read, so each is laid out twice and the style sheet shows one.
_ROOMS = {"wide": (840, 450), "narrow": (340, 640)}
_TIMELINE_ROOMS = {"wide": 1080, "narrow": 340}


def render(plan: Plan) -> bytes:
    view = View(plan)
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    allowed = f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-{digest}'"
    lines = (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{allowed}">',
        f'<title>{escape(view.title)}</title><link rel="icon" href="data:,"><style>{style}</style></head><body>',
        f'<svg class="definitions" aria-hidden="true">{definitions()}</svg>',
        *_body(view),
        f"<script>{script}</script></body></html>\n",
    )
    return "\n".join(lines).encode()


def _body(view: View) -> Iterator[str]:
    plan = view.document
    yield f'<header><p class="muted">{escape(instructions.subtitle(view))}</p><h1>{escape(isolated(view.title))}</h1>'
    yield f'<p class="verdict {plan["status"]}">{escape(tables.verdict(view))}</p>'
    yield _figures(tables.headline(view), "headline")
    yield from (f'<p class="warning">{escape(alert.removeprefix("Warning: "))}</p>' for alert in view.alerts)
    yield '</header><main><div class="totals">'
    if (shortages := tables.shortages_table(view)).rows:
        yield _section(view, shortages, "shortages")
    yield from (_section(view, table) for table in tables.totals_tables(view))
    yield "</div>"
    yield from _timeline(view)
    yield f'<div class="floor"><section class="runs"><div class="above"><h2>Runs</h2>{_key(view)}</div>'
    painters = {name: Painter(view, *room) for name, room in _ROOMS.items()}
    for run in view.runs:
        yield from _run(view, run, painters)
    yield '</section><aside><h2>Orders</h2><p class="muted">Point at one to find its pieces.</p><ul>'
    for entry in plan["orders"]:
        made = f"{entry['produced']:,} / {entry['quantity']:,}"
        if "weight" in entry:
            made = f"{entry.get('produced_weight', 0) / 1000:,.1f} / {entry['weight'] / 1000:,.1f} t"
        yield (
            f'<li tabindex="0" data-order="{view.rank[entry["id"]]}">{_order(view, entry["id"])}'
            f'<span class="{"short" if entry["shortage"] else "muted"}">{made}</span></li>'
        )
    yield f"</ul></aside></div>{_section(view, tables.orders_table(view))}</main><footer>"
    yield from (f"<p>{escape(line)}</p>" for line in instructions.provenance(view))
    yield "</footer>"


def _timeline(view: View) -> Iterator[str]:
    drawn = {name: timelines(view, width) for name, width in _TIMELINE_ROOMS.items()}
    if drawn["wide"]:
        yield '<section class="card timeline"><h2>Timeline</h2>'
        names = [f"Timeline of {printable(m['machine'] or 'the machine')}" for m in view.totals["by_machine"]]
        for room, pictures in drawn.items():
            for name, picture in zip([*names, "Key to the timeline"], pictures, strict=True):
                yield svg(picture, name, view.rank, f'class="{room}"')
        yield "</section>"


def _run(view: View, run: RunView, painters: Mapping[str, Painter]) -> Iterator[str]:
    heading = instructions.heading(view, run)
    times = {name: text or "" for name, text in run_times(view, run).items()}
    yield f'<article class="run" id="run-{run.number}"><div class="together"><div class="above">'
    yield f'<h3><b title="Pattern {escape(run.fields["pattern"])}">{run.number}</b><span>{escape(heading)}</span></h3>'
    yield f"{_figures(instructions.figures(view, run) | times, 'facts')}</div>"
    for name, painter in painters.items():
        if picture := painter.picture(run):
            yield svg(picture, f"Run {run.number}: {heading}", view.rank, f'class="{name}"')
    yield '</div><div class="beside">'
    if run.items:
        yield _table(view, instructions.pieces_table(view, run))
    yield '<dl class="notes">'
    for subject, phrases in instructions.notes(view, run).items():
        yield f"<dt>{subject}</dt><dd>{' '.join(f'<span>{escape(phrase)}</span>' for phrase in phrases)}</dd>"
    yield "</dl></div>"
    title, steps = instructions.steps(view, run)
    if steps:
        yield f'<details><summary>{title}</summary><ol class="cuts">'
        yield "".join(f"<li>{escape(step)}</li>" for step in steps)
        yield "</ol></details>"
    yield "</article>"


def _figures(figures: Mapping[str, str], style: str) -> str:
    pairs = "".join(f"<div><dt>{name}</dt><dd>{escape(value)}</dd></div>" for name, value in figures.items())
    return f'<dl class="{style}">{pairs}</dl>'


def _key(view: View) -> str:
    entries = (
        f"<span>{svg(Picture(22, 14, (box(look, 1, 1, 20, 12),)), meaning, {})}{meaning}</span>"
        for look, meaning in instructions.key(view).items()
    )
    moved = f'<span class="muted">{instructions.MOVED}</span>' if view.slits and view.drawn else ""
    return f'<p class="key">{"".join(entries)}{moved}</p>'


def _order(view: View, order: str) -> str:
    chip = f'<i style="background:{view.colours[order]}">{view.mark(order)}</i>'
    return f'<span class="order">{chip}<bdi>{escape(printable(order))}</bdi></span>'


def _section(view: View, table: Table, style: str = "") -> str:
    return f'<section class="card {style}"><h2>{table.title}</h2>{_table(view, table)}</section>'


def _table(view: View, table: Table) -> str:
    styles = [
        ' class="figure"' if numeric else ' class="size"' if name in tables.UNBROKEN else ""
        for name, numeric in zip(table.columns, table.numeric, strict=True)
    ]
    head = "".join(f"<th{style}>{name}</th>" for name, style in zip(table.columns, styles, strict=True))
    rows = []
    for index, row in enumerate(table.rows):
        texts, opening = (
            [escape(isolated(text)) for text in row],
            '<tr class="total">' if table.is_total(index) else "<tr>",
        )
        if table.orders:
            texts[0], opening = _order(view, table.orders[index]), f'<tr data-order="{view.rank[table.orders[index]]}">'
        rows.append(opening + "".join(f"<td{s}>{text}</td>" for text, s in zip(texts, styles, strict=True)) + "</tr>")
    return f'<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table></div>'
