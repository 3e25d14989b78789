"""What an operator needs beside a run's picture: the stock, the pieces, and the knives or the cuts."""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from cutwright.model.sheet_fields import EdgeTrim, trims
from cutwright.report.mill import parents, tonnes
from cutwright.report.sheet_facts import band_note
from cutwright.report.tables import Table, remnants_of, run_facts
from cutwright.report.text import counted, listed, named, number, printable
from cutwright.report.view import RunView, View, exact

KEY = {
    "trim": "Trim",
    "remnant": "Remnant to keep",
    "zone": "Lower grade",
    "defect": "Defect",
    "band": "Banded edge",
    "parent": "Parent roll",
}
MOVED = "A bold position is a knife to move"


def heading(view: View, run: RunView) -> str:
    """How much of which stock, such as "12 × PM1 · 5600 mm"."""
    stock = run.stock
    amount = f"{view.web(run.fields['length'])} of" if view.continuous else f"{run.fields['count']:,} ×"
    # A roll is often named by its width, which need not be said twice.
    size = view.size_of(stock)
    which = [size] if stock.id in (size, view.size_of(stock, False)) else [named(stock.id), size]
    about = (
        "off the roll" if stock.roll else None,
        run.material,
        f"grade {stock.grade}" if stock.grade != 1 else None,
        stock.site,
        stock.machine,
    )
    return f"{amount} " + " · ".join((*which, *(named(t) for t in dict.fromkeys(about) if t and t != stock.id)))


def figures(view: View, run: RunView) -> dict[str, str]:
    """The run's facts that its heading does not give."""
    said = ("Run", "Stock", "Site", "Machine", "Material", "Size", "Width", "Length", "Count")
    return {name: value for name, value in run_facts(view, run).items() if value and name not in said}


def pieces_table(view: View, run: RunView) -> Table:
    each = "Outs" if view.continuous else "Per sheet" if view.kind == "sheet" else "Per stock"
    weights = {piece["order"]: piece.get("weight") for piece in run.fields["pieces"]} if view.kind == "linear" else {}
    records = (
        {
            "Order": item.order.id,
            "Size": view.size_of(item.order),
            "Bands": band_note(item.order) or None,
            "To": item.order.destination,
            each: number(item.each),
            "Pieces": number(item.made),
            "Weight": tonnes((weight := weights.get(item.order.id)) and weight * item.made),
        }
        for item in run.items
    )
    return Table.of("", records, (item.order.id for item in run.items))


def notes(view: View, run: RunView) -> dict[str, list[str]]:
    """Subject → phrases, each to be kept on one line."""
    fields, stock = run.fields, run.stock

    at = partial(_at, view)
    knives = listed([view.size(x, False) for x in fields.get("knives") or ()]) if view.drawn else []
    moves = listed([view.size(x, False) for x in view.moves[run.number]]) if knives and view.slits else knives
    flaws = [
        f"{view.extent(flaw.width, flaw.length)} {'defect' if flaw.grade is None else f'of grade {flaw.grade}'} "
        + at(flaw.x, flaw.y if flaw.length else None)
        for flaw in (*stock.defects, *stock.zones)
    ]
    remnants = [f"{view.extent(r['width'], r.get('length'))} {at(r['x'], r.get('y'))}" for r in remnants_of(view, run)]
    made_by = fields.get("from") if view.kind == "linear" else None
    said = {
        "Locked": ["kept from the plan before"] if run.number <= view.document.get("locked_runs", 0) else [],
        "Pinned": ["kept from the plan before"] if run.number in view.document.get("pinned_runs", ()) else [],
        "Layout": [] if view.drawn else run.own_fields.split(),
        "Cut at" if view.kerf and not view.slits else "Knives": knives,
        "Move": [] if moves == knives else moves or ["none"],
        "Edges": [] if stock.edge_trim is None else ["trim", *_trim_phrases(view, stock.edge_trim)],
        "Grain": listed(
            [f'set "{named(name)}"' for name in dict.fromkeys(i.order.grain_match for i in run.items) if name]
        ),
        "Wind": _winding(view, run),
        "Rewind": listed([f"{p.name} {view.size(p.width)} {at(p.x, None)}" for p in parents(view).get(run.number, ())]),
        "From": ["winder", "run" + "s" * (len(made_by) > 1), *listed(list(map(str, made_by)))] if made_by else [],
        "Keep": listed(remnants),
        "Flaws": listed(flaws),
        "Breaks": listed([f'rule "{named(rule)}"' for rule in fields.get("broken_rules", ())]),
    }
    return {subject: phrases for subject, phrases in said.items() if phrases}


def _winding(view: View, run: RunView) -> list[str]:
    """What the set's rolls are wound to, which all that say so agree on."""
    said: dict[str, str] = {}
    for order in (item.order for item in run.items):
        said |= {"length": view.web(float(order.wound_length))} if order.wound_length else {}
        said |= {name: view.size(size) for name in ("diameter", "core") if (size := getattr(order, name))}
    return listed([f"{name} {size}" for name, size in said.items()])


def _at(view: View, x: float | Fraction, y: float | Fraction | None) -> str:
    return f"at {view.size(x, False)}" if y is None else f"at x {view.size(x, False)}, y {view.size(y, False)}"


def steps(view: View, run: RunView) -> tuple[str, list[str]]:
    """A title, and a sheet's cuts, such as "rip 600 at x 613". Where no saw can part it: where each piece lies."""
    if view.kind != "sheet":
        return "", []
    if (cuts := cuts_table(view, run)).rows:
        rows = (dict(zip(cuts.columns, row, strict=True)) for row in cuts.rows)
        return cuts.title, [f"{row['Way']} {row.get('Fence') or 'edge'} at {row['At']}" for row in rows]
    places = [
        f"{view.mark(piece['order'])} {_at(view, piece['x'], piece['y'])}"
        + (", turned" if piece.get("rotated") else "")
        + (f", tilted {number(piece['angle'], 3)}°" if piece.get("angle") else "")
        for piece in run.fields["pieces"]
    ]
    return f"{counted(len(places), 'piece')}, each placed by its corner", places


def cuts_table(view: View, run: RunView) -> Table:
    """A rip runs along the length and a crosscut across it. `Fence` is the size of the part on the cut's near side."""
    cuts = run.fields.get("cuts") or () if view.kind == "sheet" else ()
    records = (
        {
            "Cut": number(place),
            "Stage": number(cut["stage"]) if cut["stage"] else "edge",
            "Way": "rip" if rip else "cross",
            "Fence": view.size(fence, False) if cut["stage"] else None,
            "At": f"{'x' if rip else 'y'} {view.size(position, False)}",
        }
        for place, (cut, (rip, position, fence)) in enumerate(zip(cuts, _measured(view, run), strict=False), 1)
    )
    return Table.of(f"{counted(len(cuts), 'cut')} in sawing order: way, fence, position", records)


def _measured(view: View, run: RunView) -> Iterator[tuple[bool, Fraction, Fraction]]:
    """For each cut: whether it is a rip, where it is, and how far from the near edge of the panel that it parts."""
    made: dict[bool, list[tuple[float, float, float]]] = {True: [], False: []}
    for cut in run.fields["cuts"]:
        rip = cut["x0"] == cut["x1"]
        position, (start, end) = (
            cut["x0" if rip else "y0"],
            sorted(cut[k] for k in (("y0", "y1") if rip else ("x0", "x1"))),
        )
        before = made[rip][: bisect.bisect_left(made[rip], (position,))]
        edge = next((at for at, low, high in reversed(before) if low <= start and end <= high), None)
        yield rip, exact(position), exact(position) - (0 if edge is None else exact(edge) + view.kerf)
        bisect.insort(made[rip], (position, start, end))


def key(view: View) -> dict[str, str]:
    """Look → meaning, for what this plan's pictures show besides pieces."""
    shown = {
        "trim": view.runs,
        "remnant": any(remnants_of(view, run) for run in view.runs),
        "parent": parents(view),
        "zone": any(run.stock.zones for run in view.runs),
        "defect": any(run.stock.defects for run in view.runs),
        "band": any(band_note(item.order) for run in view.runs for item in run.items),
    }
    return {look: meaning for look, meaning in KEY.items() if shown[look] and view.drawn}


def subtitle(view: View) -> str:
    """The kind, and how to read sizes."""
    sides = {"sheet": "length × width in", "corrugator": "width × length in"}.get(view.kind, "sizes in")
    limits = f" · kerf {view.size(view.kerf)}" if view.kerf and view.kind != "corrugator" else ""
    trim, *others = {view.edge_trim if r.stock.edge_trim is None else r.stock.edge_trim for r in view.runs} or {
        view.edge_trim
    }
    if others or any(trims(trim)):
        limits += f" · edge trim {'by stock' if others else ' '.join(_trim_phrases(view, trim))}"
    if view.document["policy"].get("sheet", {}).get("sizes") == "finished":
        limits += " · sizes as cut, before banding"
    return f"{printable(view.kind).capitalize()} plan · {sides} {view.unit_name}{limits}"


def _trim_phrases(view: View, trim: Fraction | EdgeTrim) -> list[str]:
    if len(set(sizes := trims(trim))) == 1:
        return [view.size(sizes[0])]
    edges = zip(sizes, ("x start", "x end", "y start", "y end"), strict=True)
    return listed([f"{view.size(size)} at {edge}" for size, edge in edges if size])


def provenance(view: View) -> list[str]:
    """What ties a printed page to its job and its trail."""
    hashes = {"Job": view.document.get("job_sha256"), "Trail": view.document.get("trail_hash")}
    return ["Planned by Cutwright", *(f"{name} {value[:16]}" for name, value in hashes.items() if value)]
