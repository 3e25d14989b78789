"""The most valuable layout of one sheet when cuts are free, on CP-SAT.

This is the problem of Beasley (1985) and of Hadjiconstantinou and Christofides (1991). Each possible piece is an
optional rectangle, and no two overlap. `measures.py` bounds the choice, where they used Lagrange's bound.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Ints, Offer, PricingRequest, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet.bounds.measures import measures
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.shapes import Shape, frame, grain_sets, place, shapes
from cutwright_sheet.pricing.families import GROUPS, RANGE, SUM, Family, families
from cutwright_sheet.pricing.steps import whole_numbers

_MOST_PIECES = {"auto": 80, "exact": 400}
_MOST_FAMILIES = 8
_MEASURES, _SHARES = 16, 10**6
_WORK_TO_START, _WORK_PER_PIECE, _WORK_PER_CONFLICT_AND_PIECE = 3e6, 3e5, 12_000
_SECONDS_TO_IMPORT = 0.5


def suits(context: Context, stock: ScaledStock, caps: Ints) -> bool:
    """Whether the model is small enough, and the solver can be loaded within the time limit."""
    problem = context.problem
    if problem.policy.sheet.cuts != "free" or not caps.any():
        return False
    if stock.source.roll or grain_sets(problem) or not frame(problem, stock).exact:
        return False
    # Judged by work and not by the clock, which a replay could not follow.
    left = float(problem.policy.search.time_limit) - 2 * _SECONDS_TO_IMPORT - context.work / 1e9
    if left < 0 and context.strategy != "exact" and _Model not in context.memory:
        return False
    return int(_copies(context, stock, caps).sum()) <= _MOST_PIECES.get(context.strategy, _MOST_PIECES["auto"])


def best(request: PricingRequest, context: Context, work: float) -> Offer:
    """The best layouts found that are worth more than the floor, and a bound."""
    problem, stock = context.problem, request.stock
    covering = [family for family in families(context, request) if family.covers]
    if not 0 < len(covering) <= _MOST_FAMILIES:
        return Offer([])
    layouts, bound = [], request.floor
    for family in covering:
        caps = _copies(context, stock, family.caps * (family.values > 0))
        if not caps.any():
            bound = max(bound, family.offset)
            continue
        wanted = np.flatnonzero(caps)
        unit, whole, slack = whole_numbers(family.values[wanted], float((family.values * caps).sum()))
        floor = (
            math.floor(min((request.floor - family.offset) / unit + slack, 2**58))
            if request.floor > family.offset
            else 0
        )
        model = _Model(context, stock, caps, family)
        pieces, most = model.maximise(
            dict(zip(wanted.tolist(), whole.tolist(), strict=True)), floor, work / len(covering)
        )
        layouts += [finished(problem, stock, pieces)] if pieces else []
        bound = max(bound, most * unit + family.offset)
    return Offer(layouts, bound if bound < math.inf else None)


def fit(context: Context, stock: ScaledStock, counts: Ints, work: float) -> SheetLayout | bool:
    """A layout of just these pieces, by order index; or else whether there may be one."""
    model = _Model(context, stock, counts, Family(np.ones(len(counts)), counts, np.zeros((0, 3), np.int64), pays=True))
    pieces, most = model.maximise(dict.fromkeys(np.flatnonzero(counts).tolist(), 1), int(counts.sum()) - 1, work)
    return finished(context.problem, stock, pieces) if pieces else most >= int(counts.sum())


def _copies(context: Context, stock: ScaledStock, caps: Ints) -> Ints:
    """The caps, cut down to what the measures allow of each order alone."""
    least, most = measures(context, stock).least(), np.zeros_like(caps)
    most[least.orders] = np.minimum(1 / least.table.max(axis=0) * (1 + 1e-9), 1e9).astype(np.int64)
    return np.minimum(caps, most)


class _Model:
    def __init__(self, context: Context, stock: ScaledStock, caps: Ints, family: Family) -> None:
        from ortools.sat.python import cp_model

        context.memory[_Model] = True
        problem = context.problem
        self._context, self._library = context, cp_model
        self._model = cp_model.CpModel()
        self._pieces: list[tuple[Shape, Any, Any, Any]] = []
        self._sides: tuple[list[Any], list[Any]] = [], []
        self._cut: defaultdict[Shape, list[Any]] = defaultdict(list)
        self._frame = frame(problem, stock)
        self._margins = self._frame.hard_margins if family.pays else self._frame.all_margins
        self._flaws = self._frame.flaws(self._margins)
        firsts = {i: self._add_order(shapes(problem, stock, [i]), caps.item(i)) for i in np.flatnonzero(caps).tolist()}
        self._model.add_no_overlap_2d(*self._sides)
        for sort, limit, _, *tags in family.rules.tolist():
            self._add_rule(sort, limit, tags, firsts)
        self._model.add(sum(firsts.values()) <= min(problem.policy.limits.max_orders or UNLIMITED, len(firsts)))
        ways = shapes(problem, stock)
        for row in measures(context, stock).strongest(caps, family.values, _MEASURES).table:
            self._model.add(self._total(dict(zip(ways, (row * _SHARES).astype(int).tolist(), strict=True))) <= _SHARES)

    def maximise(self, values: dict[int, int], floor: int, work: float) -> tuple[list[SheetPiece], float]:
        """The best pieces found that are worth more than the floor, and what none exceed."""
        context, model, library = self._context, self._model, self._library
        worth = self._total({shape: values[shape.order] for shape in self._cut})
        model.add(worth >= floor + 1)
        model.maximize(worth)
        solver, per_conflict = library.CpSolver(), _WORK_PER_CONFLICT_AND_PIECE * len(self._pieces)
        settings = solver.parameters
        settings.num_workers, settings.random_seed = 1, context.random.randrange(2**20)
        settings.catch_sigint_signal = False
        settings.use_timetabling_in_no_overlap_2d = settings.use_energetic_reasoning_in_no_overlap_2d = True
        # Its deterministic time hardly counts the geometry, so conflicts are limited as well.
        settings.max_deterministic_time, settings.max_number_of_conflicts = work / 1e9, int(work / per_conflict) + 1

        def attempt(seconds: float) -> tuple[dict[str, Any], float]:
            settings.max_time_in_seconds = seconds
            status = solver.solve(model)
            outcome: dict[str, Any] = {"pieces": [], "bound": floor if status == library.INFEASIBLE else None}
            if status in (library.OPTIMAL, library.FEASIBLE):
                placed = ((at, *map(solver.value, piece[1:])) for at, piece in enumerate(self._pieces))
                outcome["pieces"] = [[at, x, y] for at, cut, x, y in placed if cut]
                outcome["bound"] = math.ceil(solver.best_objective_bound)
            searched = max(solver.num_conflicts * per_conflict, solver.deterministic_time * 1e9)
            return outcome, _WORK_TO_START + _WORK_PER_PIECE * len(self._pieces) + searched

        outcome = context.call_solver(attempt, solver.stop_search)
        pieces = [place(context.problem, self._frame, self._pieces[at][0], x, y) for at, x, y in outcome["pieces"]]
        return pieces, math.inf if outcome["bound"] is None else outcome["bound"]

    def _add_rule(self, sort: int, limit: int, tags: list[int], present: dict[int, Any]) -> None:
        """A rule that more pieces can mend is left to the gate, since the model has only those of some value."""
        model, tagged = self._model, {i: any_cut for i, any_cut in present.items() if tags[i]}
        if sort == SUM and min(tags) >= 0:
            model.add(self._total({shape: tags[shape.order] for shape in self._cut}) <= limit)
        elif sort == GROUPS:
            groups = {tag: model.new_bool_var("") for tag in sorted({tags[i] for i in tagged})}
            for i, any_cut in tagged.items():
                model.add(any_cut <= groups[tags[i]])
            model.add(sum(groups.values()) <= limit)
        elif sort == RANGE:
            for i, j in combinations(tagged, 2):
                if abs(tags[i] - tags[j]) > limit:
                    model.add(tagged[i] + tagged[j] <= 1)

    def _add_order(self, ways: list[Shape], copies: int) -> Any:
        """Add its possible pieces, and return whether any is cut. They are taken in turn, and lie in turn along x."""
        model, pieces, (width, length) = self._model, [], self._frame.room
        for _ in range(copies):
            x = model.new_int_var(0, width - min(way.width for way in ways), "")
            y = model.new_int_var(0, length - min(way.length for way in ways), "")
            pieces.append((sum(self._add_way(way, x, y) for way in ways), x))
        for (earlier, x), (later, next_x) in pairwise(pieces):
            both = model.new_bool_var("")
            model.add(both == later)
            model.add(both <= earlier)
            model.add(x <= next_x).only_enforce_if(both)
        return pieces[0][0]

    def _add_way(self, way: Shape, x: Any, y: Any) -> Any:
        model, problem = self._model, self._context.problem
        cut = model.new_bool_var("")
        for sides, at, side, end in zip(self._sides, (x, y), way[1:3], self._frame.room, strict=True):
            sides.append(model.new_optional_fixed_size_interval_var(at, side, cut, ""))
            model.add(at <= end - side).only_enforce_if(cut)
        for flaw in self._flaws:
            if flaw.spoils(problem.orders[way.order], self._margins[way.order]):
                x0, y0, x1, y1, _ = flaw
                escapes = [model.new_bool_var("") for _ in range(4)]
                for escape, clear in zip(
                    escapes, (x >= x1, x <= x0 - way.width, y >= y1, y <= y0 - way.length), strict=True
                ):
                    model.add(clear).only_enforce_if(escape)
                model.add_bool_or([~cut, *escapes])
        self._pieces.append((way, cut, x, y))
        self._cut[way].append(cut)
        return cut

    def _total(self, weights: dict[Shape, int]) -> Any:
        return sum(weights[shape] * sum(cuts) for shape, cuts in self._cut.items())
