"""`costs.plan_change`: the price of a run that the floor has not seen in the previous plan."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from attrs import evolve

from cutwright.basics.errors import VerificationError
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.problem.terms import CostTerm

TERM = "plan_change"
Mix: TypeAlias = tuple[str, frozenset[tuple[str, int]]]
"""A stock and the pieces of each order on it: a pattern, however it is laid out."""


def mix_of(pattern: Pattern) -> Mix:
    return pattern.stock, frozenset(pattern.counts.items())


def charging_changes(problem: Problem, previous: Any) -> Problem:
    """The problem with that cost, given a plan's `previous`: a list of {stock, counts}. Raises VerificationError."""
    rate = problem.policy.costs.plan_change
    if previous is None or not rate:
        return problem
    try:
        known = {(entry["stock"], frozenset(entry["counts"].items())) for entry in previous}
    except (TypeError, KeyError, AttributeError):
        raise VerificationError('each entry of "previous" needs a "stock" and "counts"') from None

    def charge(run: Run) -> Fraction:
        return Fraction(0) if mix_of(run.pattern) in known else rate

    return evolve(problem, terms=(*problem.terms, CostTerm(TERM, per_run=charge)))


def entry_of(stock: str, counts: Mapping[str, int]) -> dict[str, Any]:
    """An entry of a plan's `previous`."""
    return {"stock": stock, "counts": dict(counts)}
