"""Whole plans from the kernel: a first one at once, rounds of ruin and recreate, and a last polish."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from attrs import evolve

from cutwright.sdk import UNLIMITED, Budget, Context, Pattern, Run
from cutwright_sheet import _plans
from cutwright_sheet.geometry.kernel_job import Cutting, KernelJob
from cutwright_sheet.planning.joining import join_lengths
from cutwright_sheet.planning.value_correction import counts_runs

Outcome = tuple[float, float, float, list[Cutting]]
"""Fault, cost, untidiness and runs: the least is the best."""

_FIRST_ROUND, _LONGEST_ROUND, _GROWTH = 3e6, 2e8, 1.5
_PATIENCE = 4e6
"""Times the square of the number of pieces: the fruitless work after which the search counts as exhausted."""
_LARGE = 120
"""From so many runs on, each thread takes a share of them rather than its own try at the whole."""
_REPAIRS, _MOST_REFUSED = 6, 200
_ESSENTIAL_REPAIR = 5e7
_WARY_SHARE, _BATCH_RUNS, _BATCH_WORK = 4, (2, 5), 2e6
_POLISHED_RUNS, _POLISHED_SHEETS, _POLISHED_PIECES = 40, 12, 600
_WORK_TO_PASS_A_PIECE, _WORK_TO_ADMIT_A_PIECE = 1500, 15_000
_PIECES_BETWEEN_CHECKS = 1500


def of(context: Context) -> Planner:
    """The search's one planner."""
    if Planner not in context.memory:
        context.memory[Planner] = Planner(context)
    planner: Planner = context.memory[Planner]
    return planner


class Planner:
    """Keeps a working plan, which may lack pieces, and follows `context.best` whenever another method is ahead."""

    def __init__(self, context: Context) -> None:
        self._context = context
        with context.essential():
            self._job = KernelJob(context)
        self._kernel = self._job.kernel()
        self._refused: list[Mapping[str, int]] = []
        """The counts of the sheets that a plugin refused in every arrangement tried."""
        self._wary = False
        """Whether that happened to the last whole plan."""
        self._working: list[Cutting] = []
        self._followed = math.inf
        """The best plan's cost when the working plan was last compared with it."""
        self._offered = math.inf
        """The kernel's cost of the last plan that was submitted."""
        self._patterns: dict[tuple[int, tuple[tuple[int, ...], ...]], Pattern | None] = {}
        self._polished: Sequence[Run] | None = None

    @property
    def crowded(self) -> bool:
        """Whether a plan with a pattern for each order would take too long to write out."""
        return self._job.most_pieces < math.inf

    def start(self) -> None:
        """Make a first plan if there is none. Unless something is refused or scarce, the clock cannot prevent it."""
        context = self._context
        if context.best:
            return
        with context.phase("first plan"), context.essential():
            self._working = self._completed([], 0)
            if self._submit(self._working):
                return
            # Cutting refused sheets down makes a poor plan, but soon, and whatever the veto minds.
            end = context.work + _ESSENTIAL_REPAIR
            while context.wary and context.work < end and not self._repair(1):
                context.spend(_WORK_TO_PASS_A_PIECE * _pieces(self._working) + 200_000)

    def rounds(self) -> Iterator[None]:
        """Improve the plan with growing work, yielding after each round."""
        context = self._context
        work, fruitless = _FIRST_ROUND, 0.0
        pieces = float(context.problem.demand.high.sum(dtype=float))
        while fruitless < max(_PATIENCE * min(pieces, 1e4) ** 2, 3e7):
            before = context.best_cost
            with context.phase("ruin and recreate"):
                self._round(work / (_WARY_SHARE if self._wary else 1))
                if self._wary and context.best:
                    self._in_batches(work)
            fruitless = 0 if context.best_cost < before else fruitless + work
            work = min(work * _GROWTH, _LONGEST_ROUND)
            yield

    def polish(self, work: float) -> None:
        """At no more cost, gather the best plan's leftovers into one large piece, and then save cuts."""
        context = self._context
        if not context.best or context.best is self._polished:
            return
        loose, fixed = self._emptiest(context.best)
        cuttings = self._job.cuttings(loose)
        if len(cuttings) == len(loose):
            with context.phase("polish"):
                tasks = [self._task(cuttings, -math.inf, polish=True, confined=True) for _ in range(context.threads)]
                for fault, _, _, runs in context.run_all(tasks, work):
                    if not fault:
                        self._submit(runs, fixed)
                join_lengths(context)
        self._polished = context.best

    def _emptiest(self, runs: Sequence[Run]) -> tuple[list[Run], list[Run]]:
        """The sheets to polish, and the others. A long run gives up only one, or it would fray into many patterns."""
        loose: list[Run] = []
        fixed: list[Run] = []
        pieces = 0
        short = sum(run.count for run in runs) <= _POLISHED_SHEETS
        for run in sorted(runs, key=lambda run: -run.pattern.trim - run.pattern.layout.kept()):
            whole = short or run.count == 1 or counts_runs(self._context.problem)
            taken = run.count * (len(loose) < _POLISHED_RUNS) if whole else int(len(loose) < _POLISHED_SHEETS)
            taken *= pieces < _POLISHED_PIECES
            pieces += _held(run)
            loose += [Run(run.pattern, taken)] * (taken > 0)
            fixed += [Run(run.pattern, run.count - taken)] * (taken < run.count)
        return loose, fixed

    def _round(self, work: float) -> None:
        context, problem = self._context, self._context.problem
        if context.best is not None and context.best_cost < self._followed:
            self._working, self._offered = self._job.cuttings(context.best), context.best_cost
        # A plugin's costs and limits are unknown to the kernel, so its own cost may not be held against the bound.
        goal = -math.inf if problem.terms or problem.rows else context.bound + 1e-9 * abs(context.bound)
        context.spend(_WORK_TO_PASS_A_PIECE * _pieces(self._working) * context.threads + 200_000)
        shared = len(self._working) >= _LARGE and context.best is not None
        if shared and (self._job.plain or context.random.random() < 0.7):
            context.random.shuffle(self._working)
            parts = [self._working[at :: context.threads] for at in range(context.threads)]
            outcomes = context.run_all([self._task(part, -math.inf, confined=True) for part in parts], work)
            self._working = [run for outcome in outcomes for run in outcome[3]]
            fault, cost = sum(outcome[0] for outcome in outcomes), sum(outcome[1] for outcome in outcomes)
        else:
            tasks = [self._task(self._working, goal) for _ in range(context.threads)]
            fault, cost, _, self._working = min(context.run_all(tasks, work), key=lambda outcome: outcome[:3])
        if fault and self._refused:
            self._avoid(self._refused[len(self._refused) // 2 + 1 :])  # another arrangement of one might have passed
        elif not fault and (not math.isclose(cost, self._offered, rel_tol=1e-12) or problem.terms):
            self._offered, self._wary = cost, False
            if not self._submit(self._working):
                self._repair(_REPAIRS)
        self._followed = context.best_cost

    def _task(
        self, runs: Sequence[Cutting], goal: float, *, polish: bool = False, confined: bool = False
    ) -> Callable[[Budget], Outcome]:
        seed = self._context.random.getrandbits(63)
        improve = partial(_plans.improve, self._kernel, runs, goal, self._job.plain, polish, confined, seed)
        return lambda budget: improve(budget.cells)

    def _completed(self, runs: Sequence[Cutting], seed: int) -> list[Cutting]:
        return self._context.run(lambda budget: _plans.first_plan(self._kernel, runs, seed, budget.cells), UNLIMITED)

    def _avoid(self, refused: Sequence[Mapping[str, int]]) -> None:
        self._refused = list(refused[-_MOST_REFUSED:])
        self._kernel = self._job.kernel(self._refused)

    def _repair(self, rounds: int) -> bool:
        """Cut refused sheets down to what passes and plan the freed pieces afresh, until nothing is refused."""
        context, self._offered = self._context, math.inf
        if not context.wary:
            return False  # the kernel knows of every other limit, and mends it best itself
        self._wary = True
        for _ in range(rounds):
            refused = [cutting for cutting in self._working if not self._pattern(cutting)]
            self._avoid([*self._refused, *(self._job.layout(cutting).counts() for cutting in refused)])
            kept = [cutting for cutting in self._working if self._pattern(cutting)]
            kept += filter(None, map(self._salvaged, refused))
            self._working = self._completed(kept, context.random.getrandbits(63))
            if self._submit(self._working):
                return True
        self._followed = math.inf
        return False

    def _salvaged(self, cutting: Cutting) -> Cutting | None:
        """The sheet with ever fewer of its pieces, until it passes."""
        at, count, pieces = cutting
        while pieces := self._context.random.sample(pieces, len(pieces) * 2 // 3):
            self._context.spend(_WORK_TO_ADMIT_A_PIECE * len(pieces))
            if self._pattern((at, count, pieces)):
                return at, count, pieces
        return None

    def _in_batches(self, work: float) -> None:
        """Improve the best plan a few sheets at a time, and undo just the batches of which a sheet is refused."""
        context, random = self._context, self._context.random
        plan, end = self._job.cuttings(context.best or ()), context.work + work * context.threads
        whole = len(plan) == len(context.best or ())
        while whole and plan and context.work < end:
            random.shuffle(plan)
            size = random.randint(*_BATCH_RUNS)
            batches = [plan[at : at + size] for at in range(0, len(plan), size)]
            outcomes = context.run_all([self._task(each, -math.inf, confined=True) for each in batches], _BATCH_WORK)
            context.spend(_WORK_TO_ADMIT_A_PIECE * _pieces(plan))
            changed = []
            for batch, (fault, _, _, runs) in zip(batches, outcomes, strict=True):
                changed += runs if not fault and all(map(self._pattern, runs)) else batch
            self._submit(changed)
            plan = changed
        self._followed = math.inf

    def _submit(self, cuttings: Sequence[Cutting], fixed: Sequence[Run] = ()) -> bool:
        """Submit the plan unless it lacks pieces or has too many. False if one of its patterns is refused."""
        context, problem = self._context, self._context.problem
        if context.best and _pieces(cuttings) > max(self._job.most_pieces, sum(_held(run) for run in context.best)):
            self._followed = math.inf
            return True
        patterns, unpaid = [], 0
        for cutting in cuttings:
            known = len(self._patterns)
            patterns.append(self._pattern(cutting))
            unpaid += len(cutting[2]) * (len(self._patterns) - known)
            if unpaid > _PIECES_BETWEEN_CHECKS:
                context.spend(_WORK_TO_ADMIT_A_PIECE * unpaid)
                unpaid = 0
        patterns += [run.pattern for run in fixed]
        # Sheets with the same pieces are one run, however the kernel arranged each.
        alike: dict[tuple[str, frozenset[tuple[str, int]]], Pattern] = {}
        for each in sorted(filter(None, patterns), key=lambda each: each.cost):
            alike.setdefault((each.stock, frozenset(each.counts.items())), each)
        counts: Counter[Pattern] = Counter()
        lengths = [count for _, count, _ in cuttings] + [run.count for run in fixed]
        for pattern, count in zip(patterns, lengths, strict=True):
            if pattern is None:
                return False
            counts[alike[pattern.stock, frozenset(pattern.counts.items())]] += count
        runs = [Run(pattern, count) for pattern, count in counts.items()]
        runs.sort(key=lambda run: run.pattern.trim + run.pattern.layout.kept())
        runs.sort(key=lambda run: problem.stock(run.pattern.stock).index)
        if problem.policy.costs.shortage is not None or (problem.tally(runs)[0] >= problem.demand.low).all():
            context.submit(runs)
            self._followed = min(self._followed, context.best_cost) if cuttings is self._working else self._followed
        with context.essential():
            context.spend(_WORK_TO_ADMIT_A_PIECE * unpaid)
        return True

    def _pattern(self, cutting: Cutting) -> Pattern | None:
        context = self._context
        key = cutting[0], tuple(sorted(map(tuple, cutting[2])))
        if key not in self._patterns:
            stock, layout = self._job.blanks[cutting[0]].stock, self._job.layout(cutting)
            pattern = context.admit_any(stock, layout)
            if pattern is None and layout.remnants:
                pattern = context.admit(stock, evolve(layout, remnants=()))
            self._patterns[key] = pattern
        return self._patterns[key]


def _held(run: Run) -> int:
    return sum(run.pattern.counts.values())


def _pieces(cuttings: Sequence[Cutting]) -> int:
    return sum(len(pieces) for _, _, pieces in cuttings)
