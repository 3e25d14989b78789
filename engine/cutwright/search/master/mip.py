"""A mixed-integer programme on SCIP or CP-SAT, limited by work so that it can be replayed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from attrs import frozen

from cutwright.basics.arrays import Floats
from cutwright.exchange.context import Context
from cutwright.search.master.lp import Model

_PLAIN = (
    "separating/maxroundsroot = 4\nseparating/maxrounds = 0\npresolving/maxrestarts = 0\n"
    "propagating/probing/maxprerounds = 0\nbranching/pscost/priority = 100000\n"
)
_EXACT = "absolute_gap_limit:0 mip_presolve_level:0 mip_max_bound:1e10 "
"""CP-SAT would end within 0.0001 of the optimum, cut every variable off at ten million, and first presolve in floats,
which also writes to standard error."""
_LARGEST = 1e10


@frozen(eq=False)
class MipResult:
    """What `Mip.solve` found."""

    values: Floats | None
    """By column, or None if no solution was found."""
    bound: float
    """No solution costs less: inf if there is none, and -inf if nothing is known.

    It is as exact as the solver: to SCIP's tolerances, or wholly so on CP-SAT if all coefficients are whole numbers.
    """
    finished: bool
    """Whether the search was completed."""


class Mip(Model):
    """`scip` suits models with a tight LP. `cp-sat` suits the others, and needs whole columns with a finite `high`."""

    def __init__(self, context: Context, solver: Literal["scip", "cp-sat"] = "scip") -> None:
        super().__init__(context, {"scip": "SCIP", "cp-sat": "SAT"}[solver])
        self._scip = solver == "scip"

    def add_column(
        self, cost: float, entries: Iterable[tuple[int, float]] = (), high: float = math.inf, *, integer: bool = True
    ) -> int:
        """Add a variable from 0 to `high` with (row, coefficient) entries, and return its index."""
        return self._add(cost, entries, high, integer)

    def solve(self, work: float, *, hint: Mapping[int, float] | None = None, plain: bool = False) -> MipResult:
        """Do about so much work. `hint` is a solution's non-zero values. Checks.

        SCIP can only be limited by nodes. With `plain` it spends little on each, so it keeps closer to the budget
        but proves less.
        """
        solver, context = self._solver, self._context
        if hint is not None:
            solver.SetHint(self._columns, [float(hint.get(j, 0)) for j in range(len(self._columns))])
        size = self._entries + 2 * len(self._columns) + 10 * len(self._rows)
        per_node = 150_000 + 60 * size
        seed = context.random.randrange(2**20)
        if self._scip:
            own = f"misc/catchctrlc = FALSE\ntiming/clocktype = 2\nrandomization/randomseedshift = {seed}\n"
            own += f"limits/totalnodes = {int(min(max(1, work // per_node), 1e15))}\n{_PLAIN if plain else ''}"
        else:
            own = f"num_workers:1 catch_sigint_signal:false random_seed:{seed} max_deterministic_time:{work / 1e9} "
            own += _EXACT
        solver.SetSolverSpecificParametersAsString(own)
        parameters = self._library.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)

        def attempt(seconds: float) -> tuple[dict[str, Any], float]:
            solver.SetTimeLimit(math.ceil(1000 * seconds) + 1)
            status = solver.Solve(parameters)
            finished = status in (solver.OPTIMAL, solver.INFEASIBLE)
            outcome: dict[str, Any] = {"finished": finished, "bound": None, "values": None}
            if status in (solver.OPTIMAL, solver.FEASIBLE):
                values = (column.solution_value() for column in self._columns)
                outcome["values"] = [[j, value] for j, value in enumerate(values) if abs(value) > 1e-9]
                outcome["bound"] = self._objective.BestBound()
            done = work
            if finished:
                done = min(work, solver.nodes() * per_node if self._scip and outcome["values"] else work / 4)
            if self._scip:  # cuts and strong branching show only in the iterations
                done = max(done, solver.iterations() * (60_000 + 15 * size))
            unpaid, self._unpaid = self._unpaid, 0
            return outcome, unpaid + 5e6 + 4000 * size + done

        outcome = context.call_solver(attempt, solver.InterruptSolve)
        # CP-SAT searches only a part of such a model, which proves nothing of the rest.
        whole = self._scip or all(column.ub() <= _LARGEST and column.integer() for column in self._columns)
        finished = outcome["finished"] and whole
        if outcome["values"] is None:
            return MipResult(None, math.inf if finished else -math.inf, finished)
        values = np.zeros(len(self._columns))
        for j, value in outcome["values"]:
            values[j] = value
        return MipResult(values, outcome["bound"] if whole and abs(outcome["bound"]) < 1e19 else -math.inf, finished)
