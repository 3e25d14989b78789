"""What can be wrong with a sheet job's bands, grain-matched sets and saw."""

from __future__ import annotations

from cutwright.fields.source import listed, place_of, quoted, suggest
from cutwright.model.job import Job
from cutwright.model.records import Order
from cutwright.policy.banding import band_allowance
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy

_NEED_A_SAW = {
    "costs": ("cycle", "cut", "cut_length"),
    "sheet": ("min_waste", "max_crosscut", "min_strip", "max_strip"),
}


def check_sheets(job: Job, policy: Policy, merged: Merger) -> None:
    """Add to the faults."""
    if job.kind != "sheet":
        return
    faults, saw = merged.scope.faults, policy.sheet
    for section, keys in _NEED_A_SAW.items():
        for key in keys:
            if saw.cuts != "guillotine" and getattr(getattr(policy, section), key):
                sentence = f"{section}.{key} needs a saw's cuts, but sheet.cuts is {saw.cuts}. Unset one of the two"
                faults.add(place_of(merged.sections[section], key), sentence, path=f"policy.{section}.{key}")
    if saw.min_strip and saw.max_strip and saw.min_strip > saw.max_strip:
        sentence = "sheet.min_strip is above sheet.max_strip, so no strip could be cut. Change one of the two"
        faults.add(place_of(merged.sections["sheet"], "min_strip"), sentence, path="policy.sheet.min_strip")
    leaders: dict[str, Order] = {}
    for at, order in enumerate(job.orders):
        name = f"order {quoted(order.id)}"
        if fault := _band_fault(job, policy, order):
            faults.add(order.place, f"{name} {fault}", path=f"orders[{at}].edges")
        if order.grain_match and (fault := _set_fault(leaders.setdefault(order.grain_match, order), order)):
            faults.add(order.place, f"{name} {fault}", path=f"orders[{at}].grain_match")


def _band_fault(job: Job, policy: Policy, order: Order) -> str | None:
    if order.edges is None:
        return None
    if unknown := [band for band in dict.fromkeys(order.edges.banded().values()) if band not in policy.banding]:
        hint = suggest(unknown[0], policy.banding) if policy.banding else ""
        return (
            f"is edged with {listed([quoted(band) for band in unknown])}, which the policy does not describe. "
            f"Add banding: {{{quoted(unknown[0])}: {{thickness: 1 mm, cost: 0.4/m}}}} with your own figures. {hint}"
        ).strip()
    for side, allowance in zip(("width", "length"), band_allowance(order.edges, policy.banding), strict=True):
        if policy.sheet.sizes == "finished" and allowance >= getattr(order, side):
            return (
                f"has bands of {job.show(allowance)} together, which leave nothing of its {side}. "
                "Check their thickness under banding, or set sheet.sizes: raw"
            )
    return None


def _set_fault(leader: Order, order: Order) -> str | None:
    shared = f"shares grain_match {quoted(order.grain_match)} with order {quoted(leader.id)}"
    if order.quantity != leader.quantity:
        return (
            f"{shared}, but has a quantity of {order.quantity}, not {leader.quantity}. A set is one of each: "
            "give them one quantity, and list a piece that comes twice in a set as two orders"
        )
    if order.material != leader.material:
        return f"{shared}, but not its material. A set is cut from one sheet: give them the same"
    return None
