"""Plan with the beam search of `native/mill`: from nothing, and from a part of a good plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Floats, Run
from cutwright_linear import _mill
from cutwright_linear.mill.model import Amounts
from cutwright_linear.mill.sets import lay, penalty_table, stretches

Row = tuple[int, int, Sequence[tuple[int, int]], float]
Found = tuple[float, list[Row]]

_FIRST_LAP, _LONGEST_LAP, _GROWTH = 1e7, 1e8, 1.15
_WORK_PER_TRY = 4000
"""For one pattern on one coil."""
_LEAST_WORK = 3e4
"""Times the square of the number of orders: enough for the narrowest beam to reach its end."""
_PATIENCE = 3e7
"""Times the square of the number of runs: the work without a saving after which the search ends."""
_SAFE = 1e-13
"""More than the error of a sum of amounts, as a share of it."""
_FROM_NOTHING, _SCATTERED, _MEAN_FREED = 0.5, 0.1, 8.0
"""The shares of the beams that keep no run, and that keep any rather than the first; and how many the others free."""
_OPEN_ORDER, _WIDE_FIRST, _SMALL_FIRST, _NOISE = 0.006, 0.02, 0.002, 0.002
"""As shares of a stock's cost: the charge for an open order, and the bonuses for wide pieces, small orders and luck."""
_COILS_TRIED, _PATTERNS_A_COIL, _LAST_COILS = (3, 4, 6), (1, 2), (3, 4, 4, 5)
"""Each beam takes one of each."""


class Beams:
    """The kernel sees no zones, so the gate may refuse its patterns there. It then avoids those."""

    def __init__(self, context: Context, amounts: Amounts, prices: Floats, stock_prices: Floats) -> None:
        problem = context.problem
        self._context, self._amounts, self._prices = context, amounts, prices
        limits, costs = problem.policy.limits, problem.policy.costs
        knives = float(costs.slitter_change) * amounts.problem.stocks[0].width / float(problem.widths.mean())
        self._setup = float(costs.pattern_change) + knives / 2
        self._job = _mill.CoilJob(
            problem.kerf, problem.most_pieces or UNLIMITED, limits.max_orders or UNLIMITED,
            problem.min_remnant[0] if problem.min_remnant else -1, problem.min_run, problem.run_multiple,
            problem.max_patterns, self._setup,
        )  # fmt: skip
        if problem.rewinding and problem.policy.rewinder:
            self._job.rewind(
                limits.max_pieces or UNLIMITED, problem.min_width + problem.kerf,
                problem.rewinding.max_width + problem.kerf, 2 * problem.rewinding.edge, problem.rewinding.max_pieces,
                float(problem.policy.rewinder.cost),
            )  # fmt: skip
        self._levels = amounts.levels(problem.demand)
        for i, (low, target, high) in enumerate(self._levels.T.tolist()):
            self._job.add_order(
                problem.orders[i].width + problem.kerf, low * (1 - _SAFE), target, high * (1 + _SAFE), prices.item(i),
                amounts.overrun, amounts.underrun.item(i), amounts.shortage,
            )  # fmt: skip
        for stock, tariff in zip(problem.stocks, amounts.tariffs, strict=True):
            k, paid = stock.index, (stock.id, None) in problem.mounted
            sound, usable = stretches(problem, stock), stock.width - 2 * problem.edge + problem.kerf
            self._job.add_coil(
                sum(sound), min(problem.demand.available.item(k), int(problem.demand.high.sum())),
                problem.max_trim - 2 * problem.edge - usable + sum(sound), tariff.rough_base, float(tariff.remnant),
                0.0 if paid else float(tariff.change), stock_prices.item(k), amounts.each[k].tolist(),
                tariff.pieces.tolist(), sound if stock.flaws else [], *penalty_table(problem, stock),
            )  # fmt: skip
        self._best: Found = math.inf, []

    def rounds(self) -> Iterator[None]:
        context, work, idle = self._context, _FIRST_LAP, 0
        while idle < _PATIENCE * (len(self._best[1]) + 2) ** 2:
            before, best = context.work, self._best[0]
            with context.phase("beam"):
                self.lap(work)
            idle = 0 if self._best[0] < best else idle + context.work - before
            work = min(_GROWTH * work, _LONGEST_LAP)
            yield

    def lap(self, work: float) -> None:
        """One beam on each thread, of about so much work. Checks."""
        context = self._context
        tasks = [self._task(work) for _ in range(context.threads)]
        for found in sorted(
            filter(None, context.run_all(tasks, 4 * work + _LEAST_WORK * len(context.problem.orders) ** 2)),
            key=lambda found: found[0],
        ):
            if found[0] < self._best[0] and self._submit(found[1]):
                self._best = found

    def _task(self, work: float) -> partial[Found | None]:
        context, amounts, chance = self._context, self._amounts, self._context.random
        problem, (cost, rows) = context.problem, self._best
        pieces = self._levels[1] / amounts.heaviest
        runs = len(rows) or min(1.5 * len(pieces) + 60, 2 + pieces @ problem.widths / problem.stocks[0].width)
        freed = (
            len(rows)
            if chance.random() < _FROM_NOTHING
            else min(len(rows), 3 + int(chance.expovariate(1 / _MEAN_FREED)))
        )
        kept = rows[: len(rows) - freed]
        if chance.random() < _SCATTERED:
            kept = [rows[at] for at in sorted(chance.sample(range(len(rows)), len(kept)))]
        coils = chance.choice(_COILS_TRIED) * (1 if problem.demand.available.max() == 1 else 3)
        width = max(2, int(work / (_WORK_PER_TRY * coils * (runs - len(kept) + 1))))
        typical = float(np.median([tariff.rough_base for tariff in amounts.tariffs])) or amounts.unit
        open_order = _OPEN_ORDER * typical * math.exp(chance.gauss(0, 0.4)) + self._setup * chance.random()
        size = problem.widths / problem.widths.mean()
        noise = np.array([chance.gauss(0, 1) for _ in size])
        per_piece = typical * problem.widths / max(stock.width for stock in problem.stocks)
        lot = np.log(np.maximum(pieces, 1))
        bonus = _WIDE_FIRST * (0.3 + chance.random()) * (size - 1) + _SMALL_FIRST * (lot.mean() - lot) + _NOISE * noise
        urge = bonus * per_piece / amounts.heaviest
        urge += (
            self._setup * runs * chance.random() * problem.widths / amounts.heaviest / max(pieces @ problem.widths, 1)
        )
        breadth = width, coils, chance.choice(_PATTERNS_A_COIL), chance.choice(_LAST_COILS)
        course = *breadth, open_order, urge.tolist(), chance.getrandbits(62)
        return partial(
            lambda budget: self._job.complete(kept, cost - 1e-12 * abs(cost) if rows else cost, *course, budget.cells)
        )

    def _submit(self, rows: Sequence[Row]) -> bool:
        """False if a pattern is refused, which the kernel then avoids."""
        context, runs = self._context, []
        for k, count, pieces, _ in rows:
            stock = context.problem.stocks[k]
            widest = sorted(pieces, key=lambda piece: -context.problem.orders[piece[0]].width)
            line = lay(context, stock, [i for i, n in widest for _ in range(n)])
            if pattern := line and context.admit_any(stock, line):
                runs.append(Run(pattern, count))
            else:
                self._job.refuse(k, pieces)
        if len(runs) < len(rows):
            return False
        return context.submit(runs) or (context.best is not None and not context.problem.rows)
