"""The master LP and its column generation (Gilmore and Gomory; the survey's equations 7 to 15 and 20 to 26).

    min  sum(cost[j] * x[j]) + quantity costs     subject to the rows of `rows.py`,  x >= 0

Each round reads the duals u, and asks each stock k's pricers for patterns worth more than its base cost and its
shadow price at the adjusted prices u[i] - piece cost[k, i]. Every round in which all pricers give a bound yields a
true lower bound, so the LP need not be finished for the plan to have one.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from cutwright.basics.arrays import UNLIMITED, Floats, Ints
from cutwright.exchange.context import Context
from cutwright.exchange.rounding import Relaxation
from cutwright.problem.bounds import priced_bound
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern, Run
from cutwright.search.acceptance.gate import Gate
from cutwright.search.incumbent import Incumbent
from cutwright.search.master.lp import Lp
from cutwright.search.master.rows import Column, Rows, cost_unit
from cutwright.search.pricing.asking import Pricing
from cutwright.search.pricing.stock_turns import MANY_STOCKS, StockTurns, are_many
from cutwright.search.stopping.control import Control

COLUMNS_A_ROUND = 30
_FULL_ROUNDS_EVERY = 16
_PATIENCE, _CLOSE_ENOUGH = 3e8, 3e-4
"""With many stocks, pricing that has done so much work ends at this gap: the rest would take a third as long again."""
_WORK_PER_SOLVE, _WORK_PER_COLUMN = 200_000, 500
_TINY = 1e-7
_ROUNDING = 1e-14
"""More than the error in a pattern's worth, as a share of a typical cost."""


class Master:
    """One LP over the context's pool, which it re-solves for any part of the demand."""

    def __init__(self, context: Context, pricing: Pricing, control: Control, gate: Gate, incumbent: Incumbent) -> None:
        problem = self._problem = context.problem
        self._context, self._pricing, self._control = context, pricing, control
        self._gate, self._incumbent = gate, incumbent
        self._tariffs = [problem.tariff(stock) for stock in problem.stocks]
        self._costly_pieces = not problem.min_remnant and all((t.pieces >= 0).all() for t in self._tariffs)
        # Covering rows converge faster, but are true to the problem only if any piece can be dropped at no loss.
        covering = self._costly_pieces and not (
            not all(tariff.monotone for tariff in self._tariffs)
            or context.vetoes
            or problem.max_trim != UNLIMITED
            or problem.policy.costs.overrun
            or problem.rows
        )
        costs = problem.policy.costs
        dearest = max(costs.underrun, costs.overrun, *(rule.penalty or 0 for rule in problem.policy.rules), 0)
        self._lp = Lp(context)
        lacking = 1000 * max(1, float(dearest) / cost_unit(problem))
        self._rows = Rows(self._lp, self._lp.add_column, problem, covering=covering, lacking_cost=lacking)
        self._lacking = lacking
        self._idle: dict[int, int] = {}  # stock → a dear column that meets its least while no pattern can
        self._patterns: list[Pattern] = []
        self._columns: list[int] = []
        self._known: dict[tuple[str, frozenset[tuple[str, int]]], float] = {}
        self._cells: list[tuple[int, int, int]] = []  # (pattern's place, order, pieces), not yet in the array
        self._cell_array = np.zeros((0, 3), np.int64)
        self._open = np.zeros(0, bool)
        self._seen = 0
        self._solved = False
        self._turns, self._rounds = StockTurns(len(problem.stocks)), 0

    def solve(
        self,
        demand: Demand | None = None,
        *,
        fixed: Sequence[Run] = (),
        caps: Ints | None = None,
        least: Ints | None = None,
        swaps: Sequence[tuple[int, int]] = (),
        cutoff: float = math.inf,
        rounds: float = math.inf,
        thorough: bool | None = None,
    ) -> Relaxation:
        """Solve for a demand (the problem's own by default) less the `fixed` runs. Checks.

        `caps` limit each order's pieces in a pattern (Haessler, 1980) below what the demand allows; there is then no
        bound. Each of the `swaps` (i, j) says that a piece of order j can usually stand in for one of i: such dual
        cuts speed up the first rounds, and are then withdrawn. Pricing ends once the bound reaches `cutoff`, or after
        so many `rounds`. It ends with a `thorough` round if asked, which is the default for the whole demand.
        `least` says how many of each stock must be cut besides the fixed runs.
        """
        problem, lp = self._problem, self._lp
        whole = (demand is None or demand is problem.demand) and not fixed and least is None
        demand = demand or problem.demand
        if fixed:
            demand = demand.less(*problem.tally(fixed))
        least = np.zeros_like(demand.available) if least is None else least
        if not self._rows.stock_rows and (least.any() or demand.available[0] != UNLIMITED):
            self._rows.count_the_stock(self._columns)
        for k in sorted(set(least.nonzero()[0].tolist()).difference(self._idle)):
            self._idle[k] = lp.add_column(self._lacking, [(self._rows.stock_rows[k], 1)])
        self._rows.ask(demand, least)
        self._rows.limit_added_rows([row.limit - row.load(problem, fixed) for row in problem.rows])
        true_caps = demand.high // problem.min_run
        bounded = caps is None
        caps = true_caps if caps is None else np.minimum(caps, true_caps)
        thorough = whole if thorough is None else thorough
        cuts = [lp.add_column(0, [(i, -1), (j, 1)]) for i, j in swaps]
        self._control.work += _WORK_PER_SOLVE + _WORK_PER_COLUMN * len(self._columns)
        bound = -math.inf
        few = not are_many(problem, demand)
        patient_until = math.inf if few else self._context.work + _PATIENCE
        self._take_new_patterns(caps, all_of_them=True)
        while True:
            if not lp.solve():
                return self._without_solution(demand)
            duals, objective = lp.duals() * self._rows.unit, lp.objective * self._rows.unit
            if rounds > 0 or (not few and rounds > -_FULL_ROUNDS_EVERY and self._short().any()):
                price = partial(self._price, demand, least, duals, caps, prove=whole and bounded)
                self._rounds += 1
                full = few or (whole and self._rounds % _FULL_ROUNDS_EVERY == 0)
                found, proved = price(full=full)
                # Within a dive or a branch a bound is not worth a full round, but a way to go on is.
                if not found and not full and (whole or thorough or self._short().any()):
                    found, proved = price(full=True)
                if not found and thorough and not cuts and proved < objective - _TINY * max(abs(objective), 1):
                    found, proved = price(full=True, thorough=True)
                bound, rounds = max(bound, proved if bounded else bound), rounds - 1
                close = 1e-10 if self._context.work < patient_until else _CLOSE_ENOUGH
                if found and bound < cutoff and bound < objective - close * abs(objective):
                    self._take_new_patterns(caps)
                    continue
            if not cuts:
                break
            for column in cuts:
                lp.set_bounds(column, 0, 0)
            cuts = []
        relaxation = self._relaxation(demand, duals, objective, bound)
        if whole and bounded and relaxation.feasible:
            self._solved = True
            self._context.state_prices(relaxation.prices, relaxation.stock_prices)
        return relaxation

    def _price(
        self, demand: Demand, least: Ints, duals: Floats, caps: Ints, *, prove: bool, full: bool, thorough: bool = False
    ) -> tuple[bool, float]:
        """One round over the stocks: whether it found a new column, and the bound that its prices give."""
        context, problem = self._context, self._problem
        prices, stock_prices = self._prices(duals, least)
        per_piece, per_stock, limits_worth = self._rows.added_charges(duals)
        self._gate.judge_by(prices, stock_prices)
        usable = [stock for stock in problem.stocks if demand.available[stock.index] >= problem.min_run]
        limit = max(2, math.ceil(COLUMNS_A_ROUND / math.sqrt(len(usable) or 1))) if len(usable) <= MANY_STOCKS else 1
        gains, found = np.zeros(len(problem.stocks)), False
        for stock in self._turns.turns(usable, full=full):
            tariff, k = self._tariffs[stock.index], stock.index
            floor = tariff.rough_base + per_stock[k] + stock_prices[k] + 1e-11 * self._rows.unit
            priced = self._pricing.price(stock, prices - per_piece - tariff.pieces, caps, floor, limit, thorough)
            new = any(self._is_new(pattern) for pattern in priced.patterns)
            self._turns.record(stock, found=new)
            found = found or new
            most = math.inf if priced.bound is None else max(priced.bound, floor)
            gains[k] = most + _ROUNDING * self._rows.unit - tariff.rough_base - per_stock[k]
        if not full or np.isinf(gains).any():
            return found, -math.inf
        bound = float(priced_bound(problem, demand, prices, gains, least)) - limits_worth
        if self._costly_pieces and not problem.rows:
            # Farley's bound: shrink the prices until no unlimited stock gains, which is far better early on.
            bases = np.array([tariff.rough_base for tariff in self._tariffs])
            plenty = (demand.available >= demand.high.sum()) & (gains > 0)
            shrink = float((bases[plenty] / (bases + gains)[plenty]).min(initial=1)) * (1 - 1e-12)
            shrunk = float(priced_bound(problem, demand, prices * shrink, (bases + gains) * shrink - bases, least))
            if shrunk > bound:
                bound, prices, gains = shrunk, prices * shrink, (bases + gains) * shrink - bases
        if prove:
            # It errs low already, but a plugin's row is only kept to within a tolerance.
            context.prove(bound if problem.rows else Fraction(bound), before_changes=True, prices=prices)
            if not self._solved and self._incumbent.duals is prices:  # the search may end on this bound
                context.state_prices(prices, np.where(gains > 1e-9 * self._rows.unit, gains, 0))
        return found, bound

    def _prices(self, duals: Floats, least: Ints | int = 0) -> tuple[Floats, Floats]:
        stock_prices = np.zeros(len(self._problem.stocks))
        stock_prices[list(self._rows.stock_rows)] = -duals[list(self._rows.stock_rows.values())]
        return duals[: len(self._problem.orders)], np.where((stock_prices > 0) | (least > 0), stock_prices + 0.0, 0.0)

    def _short(self) -> Floats:
        """By order index: the pieces that the LP's solution leaves unmade."""
        short = np.zeros(len(self._problem.orders))
        short[list(self._rows.short)] = self._lp.values(self._rows.short.values())
        return np.where(short > 1e-6, short, 0)

    def _is_new(self, pattern: Pattern) -> bool:
        return pattern.cost < self._known.get((pattern.stock, frozenset(pattern.counts.items())), math.inf)

    def _take_new_patterns(self, caps: Ints, *, all_of_them: bool = False) -> None:
        """Add the pool's new patterns as columns, and open just those within the caps."""
        pool, first = self._context.pool, 0 if all_of_them else len(self._patterns)
        for pattern in pool[self._seen :]:
            if self._is_new(pattern):
                self._known[pattern.stock, frozenset(pattern.counts.items())] = pattern.cost
                column = Column.of(self._problem, pattern)
                self._cells += [(len(self._patterns), i, n) for i, n in column.pieces]
                self._patterns.append(pattern)
                self._columns.append(self._lp.add_column(column.cost / self._rows.unit, self._rows.entries(column)))
        self._seen = len(pool)
        if self._cells:
            self._cell_array, self._cells = np.vstack([self._cell_array, self._cells]), []
        place, order, pieces = self._cell_array.T
        wanted = np.ones(len(self._patterns), bool)
        wanted[place[pieces > caps[order]]] = False
        before = np.concatenate([self._open, np.ones(len(wanted) - len(self._open), bool)])
        wanted[:first] = before[:first]
        for at in (wanted != before).nonzero()[0].tolist():
            self._lp.set_bounds(self._columns[at], 0, math.inf if wanted[at] else 0)
        self._open = wanted

    def _relaxation(self, demand: Demand, duals: Floats, objective: float, bound: float) -> Relaxation:
        usage = np.zeros(len(self._columns))
        usage[self._open] = self._lp.values(itertools.compress(self._columns, self._open.tolist()))
        prices, stock_prices = self._prices(duals)
        return Relaxation(
            demand=demand,
            usage=[(self._patterns[at], usage.item(at)) for at in (usage > _TINY).nonzero()[0].tolist()],
            objective=objective,
            bound=bound if math.isfinite(bound) else None,
            prices=prices,
            stock_prices=stock_prices,
            unmet=self._short() if self._problem.policy.costs.shortage is None else np.zeros(len(prices)),
        )

    def _without_solution(self, demand: Demand) -> Relaxation:
        prices, stock_prices = np.zeros(len(demand.low)), np.zeros(len(demand.available))
        return Relaxation(
            demand=demand,
            usage=[],
            objective=math.inf,
            bound=None,
            prices=prices,
            stock_prices=stock_prices,
            unmet=np.maximum(demand.low, 1).astype(float),
        )
