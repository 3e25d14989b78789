"""Labels as a PDF for common sheets of stickers: the pieces in cutting order, then the remnants."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from attrs import frozen

from cutwright.model.plan import Plan
from cutwright.report.pictures.marks import INK, MUTED, Label, Mark, Measure, Picture, box, placed
from cutwright.report.print.pdf import A4, LETTER, open_pdf, paper_for
from cutwright.report.text import counted, isolated, named, printable, shortened, wrapped
from cutwright.report.view import View

MOST_LABELS = 10_000
"""A plan of more pieces gets a label for each stack instead."""
_MM = 72 / 25.4


@frozen
class _Stickers:
    """Sizes in points. The grid lies in the middle of the paper."""

    across: int
    down: int
    width: float
    height: float
    gap: float


@frozen
class _Text:
    name: str
    size: str
    about: tuple[str | None, ...]
    where: str
    count: str
    colour: str


_STICKERS = {A4: _Stickers(3, 8, 63.5 * _MM, 33.9 * _MM, 2.5 * _MM), LETTER: _Stickers(3, 10, 189, 72, 9)}


def render(plan: Plan) -> bytes:
    view, paper = View(plan), paper_for(plan.job.unit)
    grid, labels = _STICKERS[paper], [*_pieces(view), *_remnants(view)]
    left = (paper[0] - grid.across * (grid.width + grid.gap) + grid.gap) / 2
    top, per_page = (paper[1] - grid.down * grid.height) / 2, grid.across * grid.down
    with open_pdf(f"{view.title}: labels", paper) as pdf:

        def page(first: int) -> Picture:
            marks: list[Mark] = []
            for place, label in enumerate(labels[first : first + per_page]):
                row, column = divmod(place, grid.across)
                sticker = _sticker(label, grid, pdf.measure)
                marks += placed(sticker, left + column * (grid.width + grid.gap), top + row * grid.height)
            return Picture(*paper, tuple(marks))

        return pdf.content(map(page, range(0, max(len(labels), 1), per_page)))


def _pieces(view: View) -> Iterator[_Text]:
    def text(order_id: str, where: str, count: str) -> _Text:
        order = view.orders[order_id]
        about, where = (order.material, order.destination, view.job.name), f"{view.mark(order_id)}  {where}"
        return _Text(order_id, view.size_of(order), about, where, count, view.colours[order_id])

    made = {entry["id"]: entry["produced"] for entry in view.document["orders"]}
    if not all(run.items for run in view.runs):
        yield from (text(order, "", counted(count, "piece")) for order, count in made.items() if count)
        return
    stacks, seen = view.continuous or sum(made.values()) > MOST_LABELS, Counter[str]()
    for run in view.runs:
        if stacks:
            yield from (text(item.order.id, f"Run {run.number}", counted(item.made, "piece")) for item in run.items)
            continue
        for stock in range(1, run.fields["count"] + 1):
            where = f"Run {run.number}, {'sheet' if view.kind == 'sheet' else 'stock'} {stock}"
            for order in (piece["order"] for piece in run.fields["pieces"]):
                seen[order] += 1
                yield text(order, where, f"{seen[order]:,} of {made[order]:,}")


def _remnants(view: View) -> Iterator[_Text]:
    """Each goes by the id that the next job will know it by."""
    remnants = view.document["remnants"] if view.drawn else ()
    stacks = sum(remnant["available"] for remnant in remnants) > MOST_LABELS
    for remnant in remnants:
        width, length = (Fraction(str(remnant[side])) if side in remnant else None for side in ("width", "length"))
        size, count = view.extent(width or 0, length), remnant["available"]
        about = (remnant.get("material"), remnant.get("site"), view.job.name)
        shares = [counted(count, "piece")] if stacks else [f"{n:,} of {count:,}" for n in range(1, count + 1)]
        yield from (_Text(remnant["id"], size, about, "Remnant to keep", share, INK) for share in shares)


def _sticker(label: _Text, grid: _Stickers, measure: Measure) -> list[Mark]:
    left, right, middle = 20, grid.width - 9, grid.height / 2

    def fitted(text: str, size: float, bold: bool = False) -> str:
        return shortened(text, (right - left) / size, lambda part: measure(part, bold))

    name, size = printable(label.name), label.size
    if (type_size := min(13, (right - left) / max(measure(name, True), 1))) >= 9:
        names = [Label(left, middle - 20, isolated(name), type_size, bold=True)]
    else:
        first, *rest = wrapped(name.split(), (right - left) / 8, lambda part: measure(part, True)) or [""]
        lines = (first, fitted(" ".join(rest), 8, True))
        names = [Label(left, middle - 25 + 9.5 * n, isolated(line), 8, bold=True) for n, line in enumerate(lines)]
    about = " · ".join(named(text) for text in label.about if text)
    return [
        box("tab", 9, middle - 28, 5, 56, label.colour),
        *names,
        Label(left, middle - 2, size, min(13, (right - left) / measure(size, False))),
        Label(left, middle + 13, fitted(about, 7.5), 7.5, colour=MUTED),
        Label(left, middle + 24, label.where, 7.5),
        Label(right, middle + 24, label.count, 7.5, "end", True),
    ]
