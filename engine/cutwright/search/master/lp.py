"""A linear programme on Glop that is re-solved from its last basis."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cutwright.basics.arrays import Floats
from cutwright.exchange.context import Context

# Glop starts from the last basis only if it neither presolves nor scales, so keep coefficients near 1.
_WARM = "use_preprocessing:false use_scaling:false"


class Model:
    """Rows and columns by index, to be minimised."""

    def __init__(self, context: Context, backend: str) -> None:
        from ortools.linear_solver import pywraplp

        self._context, self._library = context, pywraplp
        self._solver = pywraplp.Solver.CreateSolver(backend)
        self._objective = self._solver.Objective()
        self._objective.SetMinimization()
        self._rows: list[Any] = []
        self._columns: list[Any] = []
        self._entries = 0
        self._unpaid = 0
        """The work of building the model, which the next solve counts."""

    def add_row(self, low: float = -math.inf, high: float = math.inf, entries: Iterable[tuple[int, float]] = ()) -> int:
        """Add a constraint with (column, coefficient) entries, and return its index."""
        row = self._solver.RowConstraint(float(low), float(high), "")
        for column, coefficient in entries:
            row.SetCoefficient(self._columns[column], float(coefficient))
            self._entries += 1
        self._rows.append(row)
        return len(self._rows) - 1

    def set_row(self, row: int, low: float, high: float) -> None:
        self._rows[row].SetBounds(float(low), float(high))

    def set_bounds(self, column: int, low: float, high: float) -> None:
        self._columns[column].SetBounds(float(low), float(high))

    def set_cost(self, column: int, cost: float) -> None:
        self._objective.SetCoefficient(self._columns[column], float(cost))

    def _add(self, cost: float, entries: Iterable[tuple[int, float]], high: float, integer: bool) -> int:
        column = self._solver.Var(0.0, float(high), integer, "")
        self._objective.SetCoefficient(column, float(cost))
        for row, coefficient in entries:
            self._rows[row].SetCoefficient(column, float(coefficient))
            self._entries += 1
        self._columns.append(column)
        self._unpaid += 4000
        return len(self._columns) - 1


class Lp(Model):
    """After `solve`, read `objective`, `values` and `duals` before changing anything."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, "GLOP")
        self._status = self._solver.NOT_SOLVED
        self._parameters = self._library.MPSolverParameters()
        self._parameters.SetIntegerParam(self._parameters.PRESOLVE, self._parameters.PRESOLVE_OFF)
        self._parameters.SetIntegerParam(self._parameters.LP_ALGORITHM, self._parameters.PRIMAL)

    def add_column(self, cost: float, entries: Iterable[tuple[int, float]] = (), high: float = math.inf) -> int:
        """Add a variable from 0 to `high` with (row, coefficient) entries, and return its index."""
        return self._add(cost, entries, high, integer=False)

    def solve(self) -> bool:
        """False if there is no optimum. Checks, so an LP that the clock cut short is never seen."""
        solver = self._solver
        for settings in (_WARM, "use_preprocessing:false"):  # scaling rescues an LP that went numerically wrong
            solver.SetSolverSpecificParametersAsString(settings)
            self._context.call_solver(self._attempt, solver.InterruptSolve)
            self._context.check()
            if self._status in (solver.OPTIMAL, solver.INFEASIBLE):
                break
        return bool(self._status == solver.OPTIMAL)

    @property
    def objective(self) -> float:
        return float(self._objective.Value())

    def values(self, columns: Iterable[int] | None = None) -> Floats:
        """Of all columns or, which is quicker, of just these."""
        wanted = self._columns if columns is None else map(self._columns.__getitem__, columns)
        return np.array([column.solution_value() for column in wanted])

    def duals(self) -> Floats:
        """By row: how the objective changes as the row's bounds rise."""
        return np.array([row.dual_value() for row in self._rows])

    def _attempt(self, seconds: float) -> tuple[None, float]:
        solver = self._solver
        solver.SetTimeLimit(math.ceil(1000 * seconds) + 1)
        self._status = solver.Solve(self._parameters)
        size = self._entries + 3 * len(self._columns)
        pivots = solver.iterations() if self._status == solver.OPTIMAL else 0
        unpaid, self._unpaid = self._unpaid, 0
        return None, unpaid + 80_000 + 120 * size + pivots * (size // 2 + 60 * len(self._rows))
