"""Every hook that a plugin may implement. An implementation takes only the arguments that it needs."""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping, Sequence
    from pathlib import Path
    from typing import Any

    from cutwright.exchange.acceptance import Rejection
    from cutwright.exchange.context import Context, Strategy
    from cutwright.exchange.pricing import Offer, PricingRequest
    from cutwright.exchange.rounding import Relaxation
    from cutwright.exchange.stopping import Progress
    from cutwright.model.job import Job
    from cutwright.model.plan import Plan
    from cutwright.policy.sections import Policy
    from cutwright.problem.pattern import Pattern, Run
    from cutwright.problem.problem import Kind, MasterRow, Problem
    from cutwright.problem.terms import CostTerm
    from cutwright.rules.rule import Rule

hookspec = pluggy.HookspecMarker("cutwright")
hookimpl = pluggy.HookimplMarker("cutwright")


@hookspec
def price_patterns(request: PricingRequest, context: Context) -> Offer | None:
    """Propose layouts for one stock, best first, or return None to leave it to others. Every plugin is asked."""


@hookspec
def accept_pattern(pattern: Pattern, context: Context) -> Rejection | None:
    """Veto a pattern, or return None. One veto wins, and holds for the whole solve."""


@hookspec
def round_solution(relaxation: Relaxation, context: Context) -> Iterable[Sequence[Run]] | None:
    """Return or yield whole-number plans for the relaxation's demand. The cheapest valid plan of all wins."""


@hookspec
def should_stop(progress: Progress, policy: Policy) -> str | None:
    """Return a reason to end the search now, or None. The first reason wins."""


@hookspec
def arrange_runs(runs: Sequence[Run], context: Context) -> Sequence[Run] | None:
    """Offer a cheaper sequence or layout of a candidate plan's runs. It is taken if it is valid and no worse."""


@hookspec
def plan_improved(plan: Plan) -> None:
    """See each plan that is better than all before it."""


@hookspec
def kinds() -> Iterable[Kind]:
    """Add kinds of job."""


@hookspec
def strategies() -> Iterable[Strategy]:
    """Add values of `search.strategy`."""


@hookspec
def cost_terms(job: Job, policy: Policy) -> Iterable[CostTerm]:
    """Add terms to the cost of a plan."""


@hookspec
def master_rows(problem: Problem) -> Iterable[MasterRow]:
    """Add limits on the whole plan. The master LP obeys them, and a plan that breaks one is refused."""


@hookspec
def rule_types() -> Iterable[type[Rule]]:
    """Add types of rule for a policy's `rules`."""


@hookspec
def policy_sections() -> Mapping[str, type]:
    """Add sections to the policy: name → an attrs class of `setting` fields. Read them from `Policy.sections`."""


@hookspec
def read_job(path: Path, content: bytes) -> Mapping[str, Any] | None:
    """Turn a file of a format that you recognise into a job's dictionary, or return None."""


@hookspec
def plan_writers() -> Mapping[str, Callable[[Plan], bytes]]:
    """Add output formats: file ending, such as ".nc" → a function that gives the file's content."""
