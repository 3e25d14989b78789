"""A saw's own limits and costs, held against a list of cuts."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from cutwright.layouts.scaled import ScaledJob
from cutwright.layouts.sheet.guillotine import FIRST_AXES, Box, Cut, Part
from cutwright.policy.sections import Policy


def is_limited(policy: Policy) -> bool:
    saw = policy.sheet
    return bool(saw.min_waste or saw.max_crosscut or saw.min_strip or saw.max_strip)


def is_costed(policy: Policy) -> bool:
    return bool(policy.costs.cycle or policy.costs.cut or policy.costs.cut_length)


def sawn_length(cuts: Sequence[Cut]) -> int:
    return sum(abs(cut.x1 - cut.x0) + abs(cut.y1 - cut.y0) for cut in cuts)


def charges(problem: ScaledJob, cuts: Sequence[Cut]) -> dict[str, Fraction]:
    """Term → the cost of one cycle."""
    costs, found = problem.policy.costs, {}
    if costs.cycle:
        found["cycle"] = costs.cycle
    if costs.cut:
        found["cut"] = costs.cut * len(cuts)
    if costs.cut_length:
        found["cut_length"] = costs.cut_length * sawn_length(cuts) / problem.scale
    return found


def broken_limit(problem: ScaledJob, cuts: Sequence[Cut], parts: Sequence[Part], pieces: Sequence[Box]) -> str | None:
    """The first limit that the cuts break. `parts` are all that they make on the way, the sheet first."""
    saw = problem.policy.sheet
    longest, sliver, least, most = (
        problem.ticks(limit or Fraction(0)) for limit in (saw.max_crosscut, saw.min_waste, saw.min_strip, saw.max_strip)
    )

    def holds(box: Box) -> bool:
        return any(box[0] < x1 and x0 < box[2] and box[1] < y1 and y0 < box[3] for x0, y0, x1, y1 in pieces)

    def fault(what: str, size: int, limit: str) -> str:
        return f"{what} {problem.show(size)}, but sheet.{limit} is {problem.job.show(getattr(saw, limit))}"

    for number, cut in enumerate(cuts, 1):
        if longest and cut.stage == 2 and (length := sawn_length([cut])) > longest:
            return fault(f"cut {number} is a crosscut of", length, "max_crosscut")
    for part in parts:
        if part.stage and (width := part.box[part.axis + 2] - part.box[part.axis]) < sliver and not holds(part.box):
            return fault("a cut leaves a sliver of", width, "min_waste")
    if not (least or most):
        return None
    first = next((cut for cut in cuts if cut.stage), None)
    axes = [(int(first.x0 != first.x1) + first.stage - 1) % 2] if first else FIRST_AXES[saw.first_cut]
    for box in (part.box for part in parts if part.stage <= 1 and part.parted_at not in (0, 1)):
        widths = [box[axis + 2] - box[axis] for axis in axes]
        if not any(least <= width <= (most or width) for width in widths) and holds(box):
            return fault("stage 1 makes a strip of", widths[0], "min_strip" if widths[0] < least else "max_strip")
    return None
