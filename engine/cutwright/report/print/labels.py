"""Labels as a PDF for common sheets of stickers: the pieces in cutting order, then the remnants."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial

from attrs import frozen

from cutwright.model.plan import Plan
from cutwright.report.attributes import attribute_phrases
from cutwright.report.pictures.marks import INK, MUTED, Label, Mark, Measure, Picture, box, placed
from cutwright.report.print import barcodes
from cutwright.report.print.pdf import A4, LETTER, open_pdf, paper_for
from cutwright.report.sheet_facts import band_note
from cutwright.report.text import counted, isolated, named, printable, shortened, wrapped
from cutwright.report.view import View

MOST_LABELS = 10_000
"""A plan of more pieces gets a label for each stack instead."""
_MM = 72 / 25.4
_LEFT = 20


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
    stand_in: str
    """What the barcode holds if the name is too long for one."""
    banded: frozenset[str] = frozenset()
    """The edges that get a band."""

    @property
    def coded(self) -> str:
        return self.name if len(self.name.encode()) <= barcodes.LONGEST else self.stand_in


_STICKERS = {A4: _Stickers(3, 8, 63.5 * _MM, 33.9 * _MM, 2.5 * _MM), LETTER: _Stickers(3, 10, 189, 72, 9)}


def render(plan: Plan) -> bytes:
    view, paper = View(plan), paper_for(plan.job.unit)
    grid, labels = _STICKERS[paper], [*_pieces(view), *_remnants(view)]
    left = (paper[0] - grid.across * (grid.width + grid.gap) + grid.gap) / 2
    top, per_page = (paper[1] - grid.down * grid.height) / 2, grid.across * grid.down
    code = cache(partial(_code, grid=grid))
    with open_pdf(f"{view.title}: labels", paper) as pdf:

        def page(first: int) -> Picture:
            marks: list[Mark] = []
            for place, label in enumerate(labels[first : first + per_page]):
                row, column = divmod(place, grid.across)
                sticker = _sticker(label, grid, code(label.coded), pdf.measure)
                marks += placed(sticker, left + column * (grid.width + grid.gap), top + row * grid.height)
            return Picture(*paper, tuple(marks))

        return pdf.content(map(page, range(0, max(len(labels), 1), per_page)))


def _places_in_sets(view: View) -> dict[str, str]:
    """Order id → its place among those whose grain runs on, such as "set drawers 2/3"."""
    sets: dict[str, list[str]] = {}
    for order in view.job.orders:
        if order.grain_match:
            sets.setdefault(order.grain_match, []).append(order.id)
    return {order: f"set {name} {at}/{len(ids)}" for name, ids in sets.items() for at, order in enumerate(ids, 1)}


def _pieces(view: View) -> Iterator[_Text]:
    places = _places_in_sets(view)

    def text(order_id: str, where: str, count: str, weight: float | None = None) -> _Text:
        order = view.orders[order_id]
        finished, mark = view.job.orders[view.rank[order_id]], view.mark(order_id)
        about = (
            f"{weight:,.{0 if weight >= 100 else 1}f} kg" if weight else None,
            band_note(order),
            None if finished == order else f"finished {view.size_of(finished, False)}",
            places.get(order_id),
            order.material,
            order.destination,
            *attribute_phrases(order),
            view.job.name,
        )
        banded = frozenset(order.edges.banded() if order.edges else ())
        return _Text(
            order_id, view.size_of(order), about, f"{mark}  {where}", count, view.colours[order_id], mark, banded
        )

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
            for order, weight in ((piece["order"], piece.get("weight")) for piece in run.fields["pieces"]):
                seen[order] += 1
                yield text(order, where, f"{seen[order]:,} of {made[order]:,}", weight)


def _remnants(view: View) -> Iterator[_Text]:
    """Each goes by the id that the next job will know it by."""
    remnants = view.document["remnants"] if view.drawn else ()
    stacks = sum(remnant["available"] for remnant in remnants) > MOST_LABELS
    for remnant in remnants:
        width, length = (Fraction(str(remnant[side])) if side in remnant else None for side in ("width", "length"))
        size, count = view.extent(width or 0, length), remnant["available"]
        about = (remnant.get("material"), remnant.get("site"), view.job.name)
        shares = [counted(count, "piece")] if stacks else [f"{n:,} of {count:,}" for n in range(1, count + 1)]
        name = remnant["id"]
        yield from (_Text(name, size, about, "Remnant to keep", share, INK, name[-20:]) for share in shares)


def _code(text: str, grid: _Stickers) -> Picture:
    """Bars along a label's foot, or a square at its right."""
    tall = grid.height / 5
    if bars := barcodes.bars(text, grid.width - 16, tall):
        return Picture(0, tall + 2, tuple(placed(bars.marks, max(8, _LEFT - 9.6), grid.height - 6 - tall)))
    side = 34 if len(text.encode()) <= 40 else 46
    marks = placed(barcodes.matrix(text, side).marks, grid.width - 9 - side, (grid.height - side) / 2)
    return Picture(side + 5, 0, tuple(marks))


def _edges(banded: frozenset[str]) -> list[Mark]:
    """A piece of 20 by 10 with its length across the label, and a heavy line on each banded edge."""
    sides = {"length_1": (0, 0, 20, 2), "length_2": (0, 8, 20, 2), "width_1": (0, 0, 2, 10), "width_2": (18, 0, 2, 10)}
    heavy = [box("tab", *side, INK) for edge, side in sides.items() if edge in banded]
    return [box("tick", 0, 0, 20, 10), *heavy] if banded else []


def _sticker(label: _Text, grid: _Stickers, code: Picture, measure: Measure) -> list[Mark]:
    """`code` is as wide and as high as what it takes from the room for text."""
    left, right, top = _LEFT, grid.width - 9 - code.width, 5
    step = min(1.15, (grid.height - 2 * top - code.height) / 62)
    small, large = max(6, min(7.5, 7 * step)), min(13, 13.5 * step)

    def fitted(text: str, size: float, bold: bool = False, room: float = right - left) -> str:
        return shortened(text, room / size, lambda part: measure(part, bold))

    def line(depth: float) -> float:
        return top + depth * step

    name, size = printable(label.name), label.size
    if (type_size := min(large, (right - left) / max(measure(name, True), 1))) >= 7.5:
        names = [Label(left, line(8), isolated(name), type_size, bold=True)]
    else:
        first, *rest = wrapped(name.split(), (right - left) / small, lambda part: measure(part, True)) or [""]
        lines = (first, fitted(" ".join(rest), small, True))
        names = [Label(left, line(4 + 8.5 * n), isolated(text), small, bold=True) for n, text in enumerate(lines)]
    for about in (label.about, label.about[:-1]):  # the job's name is the first to give way
        phrases = [f"{named(text)} ·" for text in about if text]
        first, *rest = wrapped(phrases, (right - left) / small + 0.6, lambda part: measure(part, False)) or [""]
        if len(rest) < 2:
            break
    notes = [fitted(text.removesuffix(" ·"), small) for text in (first, " ".join(rest))]
    where = fitted(label.where, small, room=right - left - 4 - small * measure(label.count, True))
    return [
        box("tab", 9, line(2), 5, 59 * step, label.colour),
        *names,
        Label(left, line(23), size, min(large, (right - left - 26 * bool(label.banded)) / measure(size, False))),
        *placed(_edges(label.banded), right - 20, line(23) - 5),
        *(Label(left, line(37 + 9.5 * n), text, small, colour=MUTED) for n, text in enumerate(notes) if text),
        Label(left, line(57), where, small),
        Label(right, line(57), label.count, small, "end", True),
        *code.marks,
    ]
