"""Work out the edge-to-edge cuts that free a set of rectangles, and follow a given list of such cuts.

Axis 0 is x. A cut on axis 0 stands at one x and runs along the length. Its kerf lies beyond the line.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from attrs import define

from cutwright.basics.errors import VerificationError
from cutwright.policy.sections import Sheet

Box = tuple[int, int, int, int]
"""x0, y0, x1, y1."""

FIRST_AXES = {"along_length": (0,), "along_width": (1,), "any": (0, 1)}


class Cut(NamedTuple):
    """Stage 0 takes off the edge trim. The stage after the policy's last only trims a piece to size."""

    stage: int
    x0: int
    y0: int
    x1: int
    y1: int


class Sawing(NamedTuple):
    cuts: list[Cut]
    leftover: int
    """The area of the largest part that holds no rectangle."""


def can_saw(boxes: Sequence[Box], kerf: int, saw: Sheet) -> bool:
    """Whether the saw can part the boxes. This is `ways_to_cut` without the bookkeeping, for the search's sake."""
    return any(_parts(boxes, axis, kerf, saw) for axis in FIRST_AXES[saw.first_cut])


def ways_to_cut(boxes: Sequence[Box], panel: Box, kerf: int, saw: Sheet, least: int = 0) -> list[Sawing]:
    """The cuts for boxes that `can_saw`, for each way in which it may start. A strip is `least` wide if it can be."""
    axes = [axis for axis in FIRST_AXES[saw.first_cut] if _parts(boxes, axis, kerf, saw)]
    return [_cut(boxes, panel, axis, kerf, least) for axis in axes]


def edge_cuts(sheet: Box, usable: Box, kerf: int) -> list[Cut]:
    """The cuts that take the edge trim off a sheet."""
    (_, _, width, length), (left, bottom, right, top) = sheet, usable
    rips = [left - kerf] * (left > 0) + [right] * (right < width)
    crosscuts = [bottom - kerf] * (bottom > 0) + [top] * (top < length)
    return [Cut(0, x, 0, x, length) for x in rips] + [Cut(0, left, y, right, y) for y in crosscuts]


def strips_of(boxes: Sequence[Box], axis: int, kerf: int, least: int = 0) -> list[list[Box]]:
    """Cutting wherever a cut fits is never worse than leaving it to a later stage."""
    strips: list[list[Box]] = []
    reach, far = 0, axis + 2
    for box in sorted(boxes, key=itemgetter(axis)):
        if not strips or box[axis] >= reach + kerf:
            strips.append([box])
            reach = box[axis] + least
        else:
            strips[-1].append(box)
        if box[far] > reach:
            reach = box[far]
    return strips


def _parts(boxes: Sequence[Box], axis: int, kerf: int, saw: Sheet) -> bool:
    todo = [(boxes, axis, 1)]
    while todo:
        boxes, axis, stage = todo.pop()
        strips = strips_of(boxes, axis, kerf)
        if stage == saw.stages:
            if len(strips) < len(boxes):
                return False
            if not saw.trimming and len({(box[1 - axis], box[3 - axis]) for box in boxes}) > 1:
                return False
        elif len(strips) == 1 and stage > 1:  # the stage before could not part them either
            return False
        else:
            todo += [(strip, 1 - axis, stage + 1) for strip in strips if len(strip) > 1]
    return True


def _cut(boxes: Sequence[Box], panel: Box, axis: int, kerf: int, least: int) -> Sawing:
    cuts: list[Cut] = []
    leftover = 0
    todo = [(boxes, panel, axis, 1)]
    while todo:
        boxes, panel, axis, stage = todo.pop()
        start, end, low, high = panel[axis], panel[axis + 2], panel[1 - axis], panel[3 - axis]
        lines, inner = [], []
        for strip in strips_of(boxes, axis, kerf, least if stage == 1 else 0):
            near, far = strip[0][axis], max(box[axis + 2] for box in strip)
            if stage == 1:
                far = min(end, max(far, near + least))
            if near > start:
                lines.append(near - kerf)
                leftover = max(leftover, (near - kerf - start) * (high - low))
            if far < end:
                lines.append(far)
            start = far + kerf
            part = (low, near, high, far) if axis else (near, low, far, high)
            if strip != [part]:
                inner.append((strip, part, 1 - axis, stage + 1))
        leftover = max(leftover, (end - start) * (high - low))
        cuts += [Cut(stage, low, at, high, at) if axis else Cut(stage, at, low, at, high) for at in lines]
        todo += reversed(inner)
    return Sawing(cuts, leftover)


@define
class Part:
    """What lies on one side of a cut. `stage` and `axis` are those of the cut."""

    box: Box
    stage: int
    axis: int
    blank: Box | None
    """What it was before the trimming stage began."""
    parted_at: int | None = None
    """The stage of the cut that parts it in its turn."""


def follow_cuts(cuts: Sequence[Cut], sheet: Box, boxes: Sequence[Box], kerf: int, saw: Sheet) -> list[Part]:
    """Saw the sheet by the list, and give every part made on the way.

    Raises VerificationError unless the saw can do so, and that frees every box.
    """
    # By axis and extent across it: the panels that a cut with those ends would part.
    panels: defaultdict[tuple[int, int, int], dict[Box, Part]] = defaultdict(dict)

    def slots(box: Box) -> tuple[dict[Box, Part], ...]:
        return panels[0, box[1], box[3]], panels[1, box[0], box[2]]

    parts = [Part(sheet, 0, 0, None)]
    for slot in slots(sheet):
        slot[sheet] = parts[0]
    first_axes = set(FIRST_AXES[saw.first_cut])
    last = saw.stages and saw.stages + (saw.trimming or saw.stages == 1)
    for number, cut in enumerate(cuts, 1):
        axis = int(cut.x0 != cut.x1)
        at, ends = cut[1 + axis], sorted((cut[2 - axis], cut[4 - axis]))
        spanned = reversed(panels[axis, ends[0], ends[1]].values())
        panel = next((p for p in spanned if p.box[axis] - kerf < at < p.box[axis + 2]), None)
        if panel is None or at != cut[3 + axis]:
            raise VerificationError(f"cut {number} does not run straight from edge to edge of a part of the sheet")
        if cut.stage:
            first_axes &= {(axis + cut.stage - 1) % 2}
        if cut.stage < panel.stage or not first_axes or (last and cut.stage > last):
            raise VerificationError(f"cut {number} cannot be made at stage {cut.stage}: see the policy's sheet section")
        x0, y0, x1, y1 = panel.box
        blank = panel.blank or (panel.box if saw.stages and cut.stage > saw.stages else None)
        for slot in slots(panel.box):
            del slot[panel.box]
        beyond, panel.parted_at = at + kerf, cut.stage
        for part in ((x0, y0, x1, at), (x0, beyond, x1, y1)) if axis else ((x0, y0, at, y1), (beyond, y0, x1, y1)):
            if part[axis] < part[axis + 2]:
                parts.append(Part(part, cut.stage, axis, blank))
                for slot in slots(part):
                    slot[part] = parts[-1]
    freed = [slots(box)[0].get(box) for box in boxes]
    if not all(freed):
        raise VerificationError(f"its cuts leave {freed.count(None)} of its pieces and remnants uncut or cut through")
    if any(n > 1 for n in Counter(panel.blank for panel in freed if panel and panel.blank).values()):
        raise VerificationError("a trimming cut parts two pieces, which takes one more stage than sheet.stages allows")
    return parts
