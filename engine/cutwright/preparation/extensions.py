"""What plugins add to a problem, checked: rule types, policy sections, kinds, cost terms and rows."""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.basics.faults import Fault
from cutwright.basics.turns import on_host
from cutwright.model.job import Job
from cutwright.policy.sections import Policy
from cutwright.problem.costing import BUILT_IN_TERMS
from cutwright.problem.kinds.corrugator import CorrugatorKind
from cutwright.problem.kinds.linear import LinearKind
from cutwright.problem.kinds.sheet import SheetKind
from cutwright.problem.problem import Kind, MasterRow, Problem
from cutwright.problem.terms import CostTerm
from cutwright.registry.calls import Guard, brief
from cutwright.registry.registry import Registry
from cutwright.rules.plan_wide import RunsAtMostRule
from cutwright.rules.rule import Rule

_CHARGES = ("per_piece", "per_pattern", "per_run", "per_change", "per_plan")


def policy_extensions(registry: Registry) -> tuple[list[type[Rule]], dict[str, type]]:
    """The rule types and policy sections that the plugins add, and the engine's own rule type."""
    rule_types = registry.collect("rule_types", type)
    for guard, rule_type in rule_types:
        if not issubclass(rule_type, Rule) or not isinstance(getattr(rule_type, "key", None), str):
            raise guard.fault(f"{rule_type.__name__} must derive from Rule and have a `key`")
    sections = registry.merged("policy_sections")
    for name, (guard, section) in sections.items():
        if not hasattr(section, "__attrs_attrs__"):
            raise guard.fault(f'the section "{name}" must be an attrs class of `setting` fields')
    types: list[type[Rule]] = [rule_type for _, rule_type in rule_types]
    if all(rule_type.key != RunsAtMostRule.key for rule_type in types):
        types.append(RunsAtMostRule)
    return types, {name: section for name, (_, section) in sections.items()}


def kind_of(job: Job, registry: Registry) -> Kind:
    kinds = {kind.name: kind for _, kind in registry.collect("kinds", Kind)}
    kinds |= {kind.name: kind for kind in (LinearKind(), CorrugatorKind(), SheetKind())}
    if job.kind not in kinds:
        sentence = f'kind: there is no kind "{job.kind}", and no plugin adds it. {choices(job.kind, kinds)}'
        raise InputError(Fault(sentence, path="kind"))
    return kinds[job.kind]  # type: ignore[no-any-return]


def choices(given: str, known: Collection[str]) -> str:
    near = difflib.get_close_matches(given, known, 1)
    return f'Did you mean "{near[0]}"?' if near else f"Use one of: {', '.join(known) or 'none'}."


def cost_terms(job: Job, policy: Policy, registry: Registry) -> list[CostTerm]:
    terms, taken = [], {"total", *BUILT_IN_TERMS}
    for guard, term in registry.collect("cost_terms", CostTerm, job=job, policy=policy):
        if not isinstance(term.name, str) or term.name in taken:
            raise guard.fault(f"the name {brief(term.name)} is taken, or is no text. Give the term its own name.")
        taken.add(term.name)
        charges = {basis: _guarded(guard, term, basis) for basis in _CHARGES if getattr(term, basis)}
        terms.append(CostTerm(term.name, **charges))
    return terms


def _guarded(guard: Guard, term: CostTerm, basis: str) -> Callable[..., Fraction]:
    """The term's charge as an exact amount, with every fault laid at its plugin's door."""

    def charge(*arguments: Any) -> Fraction:
        with guard:
            amount = on_host(getattr(term, basis), *arguments)
        if not isinstance(amount, int | float | Decimal | Fraction) or not math.isfinite(amount):
            raise guard.fault(f'{basis} of "{term.name}" gave {brief(amount)}, which is no amount')
        if amount < 0 and basis != "per_piece":
            raise guard.fault(f'{basis} of "{term.name}" gave {amount}, but only per_piece may be negative')
        return Fraction(str(amount)) if isinstance(amount, float) else Fraction(amount)

    return charge


def check_row(guard: Guard, row: MasterRow, problem: Problem) -> None:
    with guard:
        for stock_id in row.stocks:
            problem.stock(stock_id)
        for order_id in row.orders:
            problem.order(order_id)
        if not all(map(math.isfinite, (row.limit, *row.stocks.values(), *row.orders.values()))):
            raise guard.fault(f'the row "{row.name}" holds a number that is not finite')
