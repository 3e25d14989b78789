"""Recheck a plan from its document, the job and the policy alone. No search hook takes part."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from attrs import frozen

from cutwright.audit.certificate import bound_from_duals, can_be_certified
from cutwright.audit.document import certified
from cutwright.audit.identity import is_hash_of
from cutwright.basics.errors import VerificationError
from cutwright.model.plan import PLAN_FORMAT
from cutwright.problem.costing import objective, plan_cost
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import finishing_times
from cutwright.problem.validity import check_runs, make_pattern


@frozen
class Verdict:
    """A plan that holds up: its true cost, and what else was or was not confirmed."""

    cost: float
    bound_confirmed: bool
    """Whether its lower bound was proved anew from its duals."""
    notes: tuple[str, ...] = ()
    trail_lines: int | None = None
    """How many lines its trail has, all sound and tied to it. None if no trail was given."""
    departures: tuple[str, ...] = ()
    """Each limit, cost, rule or plugin in which the plan's policy is not the job's own, or the one that was given."""
    bound_replayed: bool = False
    """Whether its lower bound was confirmed by a replay, which only a strict check runs."""
    signed_by: str | None = None
    """The public key under which the trail's signature holds, in hex. None if no key was given."""
    stamped_at: str | None = None
    """When a trusted authority stamped the trail, in ISO 8601. None if no root was given."""


def read_runs(problem: Problem, documents: Any) -> list[Run]:
    """The runs of a plan's document, each with a valid pattern. Raises VerificationError."""
    if not isinstance(documents, Sequence) or isinstance(documents, str):
        raise VerificationError('"runs" is not a list')
    runs = []
    for position, document in enumerate(documents, 1):
        try:
            stock = problem.stock(document["stock"])
            layout = problem.kind.read_layout(document, problem, stock)
            count = problem.snap(document["length"]) if problem.kind.continuous else document["count"]
            if not (problem.kind.continuous or type(count) is int) or not 0 < count < 10**15:
                raise VerificationError(f"its count or length, {count!r}, is not a positive whole number")
            runs.append(Run(make_pattern(problem, stock, layout, str(document.get("pattern", ""))), count))
        except VerificationError as fault:
            raise VerificationError(f"run {position}: {fault}") from None
        except KeyError as missing:
            raise VerificationError(f"run {position}: the field {missing} is missing") from None
        except (TypeError, AttributeError, ValueError):
            raise VerificationError(f"run {position}: it does not have the form of a {problem.kind.name} run") from None
    return runs


def remainder(problem: Problem, locked: Sequence[Run]) -> Problem:
    """What is left to plan after the locked runs, which are history: they need only have had the stock."""
    if not locked:
        return problem
    for k in (problem.tally(locked)[1] > problem.demand.available).nonzero()[0]:
        raise VerificationError(f'the locked runs use more of stock "{problem.stocks[k].id}" than is available')
    return problem.after(locked)


def whole_objective(problem: Problem, rest: Problem, locked: Sequence[Run], runs: Sequence[Run]) -> Fraction:
    """The objective of the new runs, and what the locked ones add to the cost."""
    if not locked:
        return objective(problem, runs)
    added = sum(plan_cost(problem, [*locked, *runs]).values()) - sum(plan_cost(rest, runs).values())
    return objective(rest, runs) + added


def verify_plan(problem: Problem, plan: Mapping[str, Any], *, check_bound: bool = True) -> Verdict:
    """Raise VerificationError, naming the first thing wrong, unless the plan is valid and states the truth."""
    job = problem.job
    for key, expected in (("format", PLAN_FORMAT), ("kind", job.kind), ("unit", job.unit)):
        if plan.get(key, expected) != expected:
            raise VerificationError(f'its {key} is "{plan[key]}", where "{expected}" is expected')
    if check_bound and plan.get("job_sha256") is not None and not is_hash_of(job, plan["job_sha256"], plan):
        raise VerificationError("it was made for another job: the stocks or orders differ from those that it records")
    runs = read_runs(problem, plan.get("runs"))
    count = plan.get("locked_runs", 0)
    if type(count) is not int or not 0 <= count <= len(runs):
        raise VerificationError('"locked_runs" is not a number of its runs')
    locked, new = runs[:count], runs[count:]
    rest = remainder(problem, locked)
    check_runs(rest, new)
    total = _check_costs(problem, runs, plan.get("cost"))
    value = whole_objective(problem, rest, locked, new) if locked or problem.kind.continuous else total
    _check_figure("the objective", plan.get("objective", float(value)), value)
    short = _check_orders(problem, runs, plan.get("orders", ()))
    if problem.schedule.timed:
        _check_times(problem, runs, plan)
    _check_status(plan, value, short)
    note = f"The first {count} of its runs were locked, so quantities and run limits were not held against them."
    confirmed = check_bound and _check_certificate(problem, rest, locked, plan)
    return Verdict(float(total), confirmed, (note,) if count else ())


def _number(what: str, stated: Any) -> float:
    if isinstance(stated, bool) or not isinstance(stated, int | float) or not abs(stated) < 1e300:
        raise VerificationError(f"{what} is missing or not a number")
    return stated


def _check_figure(what: str, stated: Any, true: Fraction | int) -> None:
    if not math.isclose(_number(what, stated), true, rel_tol=1e-9, abs_tol=1e-9):
        raise VerificationError(f"it states {what} as {stated:.12g}, but that is {float(true):.12g}")


def _check_costs(problem: Problem, runs: Sequence[Run], stated: Any) -> Fraction:
    if not isinstance(stated, Mapping):
        raise VerificationError('"cost" is missing')
    true = plan_cost(problem, runs)
    total = sum(true.values(), Fraction(0))
    _check_figure("the total cost", stated.get("total"), total)
    for name in {**true, **stated} if len(stated) > 1 else ():
        if name != "total":
            _check_figure(f'the cost term "{name}"', stated.get(name, 0), true.get(name, Fraction(0)))
    return total


def _check_orders(problem: Problem, runs: Sequence[Run], stated: Any) -> bool:
    """Check what the plan says that it produces, and return whether any order is short."""
    made, _ = problem.tally(runs)
    weights = cache(lambda: problem.weighs(runs))
    try:
        for entry in stated:
            order = problem.order(entry["id"])
            _check_figure(f'the production of order "{order.id}"', entry["produced"], made.item(order.index))
            if entry.get("produced_weight") is not None:
                _check_figure(
                    f'the weight made of order "{order.id}"', entry["produced_weight"], weights()[order.index]
                )
    except (TypeError, KeyError):
        raise VerificationError('each entry of "orders" needs an "id" and "produced"') from None
    return bool(problem.lacks(runs))


def _check_times(problem: Problem, runs: Sequence[Run], plan: Mapping[str, Any]) -> None:
    """A plan need state no time, but each that it does state must be the schedule's."""
    schedule, slots = problem.schedule, problem.slots(runs)
    finished = finishing_times(slots)
    for position, (entry, slot) in enumerate(zip(plan["runs"], slots, strict=True), 1):
        if entry.get("machine", slot.machine) != slot.machine:
            raise VerificationError(f'run {position}: its stock is not cut on machine "{entry["machine"]}"')
        _check_minutes(f"run {position}", entry, start=slot.start, end=slot.end)
    for entry in plan.get("orders", ()):
        order = problem.order(entry["id"]).id
        end, due, release = finished.get(order), schedule.due.get(order), schedule.release.get(order)
        late = Fraction(0) if end is None or due is None else max(Fraction(0), end - due)
        _check_minutes(f'order "{order}"', entry, finished=end, late=late, due=due, release=release)


def _check_minutes(subject: str, entry: Mapping[str, Any], **times: Fraction | None) -> None:
    for name, true in times.items():
        if (stated := entry.get(name)) is None:
            continue
        if true is None or abs(_number(f'"{name}" of {subject}', stated) - true) > 1e-5:
            real = "it has none" if true is None else f"that is {float(true):.12g}"
            raise VerificationError(f'{subject}: it states "{name}" as {stated} minutes, but {real}')


def _check_status(plan: Mapping[str, Any], value: Fraction, short: bool) -> None:
    bound, slack = plan.get("lower_bound"), 1e-9 * max(1.0, abs(float(value)))
    if bound is not None and _number("the lower bound", bound) > value + slack:
        raise VerificationError("its lower bound is above its own objective")
    closed = bound is not None and bound >= value - slack
    allowed = ["partial"] if short else ["optimal", "feasible"] if closed else ["feasible"]
    if plan.get("status") not in allowed:
        raise VerificationError(f'its status is "{plan.get("status")}", but should be "{allowed[0]}"')


def _check_certificate(problem: Problem, rest: Problem, locked: Sequence[Run], plan: Mapping[str, Any]) -> bool:
    certificate, claimed = plan.get("certificate"), plan.get("lower_bound")
    if certificate is None or claimed is None:
        if plan.get("bound_basis") == "duals":
            raise VerificationError("it says that its bound rests on duals, but carries none")
        return False
    if not isinstance(certificate, Mapping) or not isinstance(certificate.get("duals"), Mapping):
        raise VerificationError('its certificate has no "duals"')
    if problem.kind.name != "linear":
        raise VerificationError("only a linear plan can have a certificate")
    if not can_be_certified(problem):
        raise VerificationError("a plan with a rewinder, or with these orders by weight, can have no certificate")
    offset = whole_objective(problem, rest, locked, []) - objective(rest, [])
    proved = bound_from_duals(rest, certificate["duals"], Fraction(claimed) - offset) + offset
    needed = (
        claimed if plan.get("bound_basis") == "duals" else _number("the certificate's bound", certificate.get("bound"))
    )
    if not certified(needed, proved):
        raise VerificationError(f"its duals prove a bound of only {float(proved):.12g}, not {needed:.12g}")
    return certified(claimed, proved)
