"""List a plan's remnants as stocks for the next job."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve

from cutwright.fields.settings import Record
from cutwright.model.records import Flaw, Stock
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem


def remnant_stocks(problem: Problem, runs: Sequence[Run], *, priced: bool) -> Iterator[dict[str, Any]]:
    """Each is its stock, made smaller. If costs are money, it costs what this plan was credited for it."""
    patterns = {run.pattern.id: run.pattern for run in runs if run.pattern.layout.kept()}
    cuts: Counter[str] = Counter()
    for run in runs:
        cuts[run.pattern.id] += run.count
    for pattern in patterns.values():
        boxes = pattern.layout.to_dict(problem, problem.stock(pattern.stock)).get("remnants", ())
        for number, box in enumerate(boxes, 1):
            stock = _cut_down(problem, pattern, box)
            name = f"{pattern.stock}-{pattern.id[2:]}-{number}"
            stock = evolve(stock, id=name, available=Fraction(cuts[pattern.id]), cost=stock.cost if priced else None)
            yield Record(Stock).write(stock, problem.kind.name)


def _cut_down(problem: Problem, pattern: Pattern, box: Mapping[str, Any]) -> Stock:
    stock, flat = problem.stock(pattern.stock), "length" in box
    x, y, width = problem.snap(box["x"]), problem.snap(box.get("y", 0)), problem.snap(box["width"])
    length = problem.snap(box["length"]) if flat else 1

    def size(ticks: int) -> Fraction:
        return Fraction(ticks) / problem.scale

    zones = []
    for flaw in stock.flaws:
        left, right = max(flaw.x, x), min(flaw.x + flaw.width, x + width)
        near, far = max(flaw.y, y), min(flaw.y + flaw.length, y + length)
        if left < right and near < far:
            zone = Flaw(x=size(left - x), y=size(near - y), width=size(right - left), grade=flaw.grade)
            zones.append(evolve(zone, length=size(far - near)) if flat else zone)
    materials = [stock.source.material, *(problem.order(order).source.material for order in pattern.counts)]
    return evolve(
        stock.source,
        width=size(width),
        length=size(length) if flat else None,
        cost=round(problem.tariff(stock).credit * width * length, 6),
        material=next(filter(None, materials), None),
        roll=None,
        weight=stock.source.weight and round(stock.source.weight * width / stock.width, 6),
        zones=tuple(zones),
        defects=(),
    )
