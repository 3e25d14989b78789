"""Check a plugin against the contract of each hook that it implements. For use in the plugin's own tests.

The engine shields itself from much that a plugin gets wrong: it drops an invalid plan or a false bound and goes on.
Here each such thing is an error.
"""

from __future__ import annotations

import contextlib
import io
import math
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any

from attrs import evolve

from cutwright.basics.errors import NoPlanError, PluginError, VerificationError
from cutwright.engine.host import Engine
from cutwright.engine.replaying import replay
from cutwright.exchange.acceptance import Rejection
from cutwright.exchange.context import Strategy
from cutwright.exchange.pricing import Offer, PricingRequest
from cutwright.exchange.rounding import Relaxation
from cutwright.exchange.stopping import Progress
from cutwright.layouts.layout import Layout
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.policy.sections import Policy
from cutwright.preparation.prepared import PolicySource, load_registry, prepare
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.validity import BreachError, check_runs, make_pattern
from cutwright.registry.calls import Guard, brief
from cutwright.registry.loading import Plugin, load_plugin
from cutwright.registry.registry import HOOKS, Registry
from cutwright.search.incumbent import merged
from cutwright.search.pricing.asking import worth_of
from cutwright.search.search import Search

__all__ = ["check_plugin", "sample_jobs"]

_LIMITS = {"search.effort": 0.05, "search.time_limit": 600}
_TOLERANCE = 1e-6
_NARROW = {"name": "few narrow pieces", "pieces": {"width": {"below": 700}}, "at_most": 3}
_MIXED = {
    "name": "wide apart from narrow",
    "apart": [{"width": {"above": 900}}, {"width": {"below": 700}}],
    "penalty": 2,
}
_PLANTS: Mapping[str, Mapping[str, Any]] = {
    "linear": {
        "limits": {"kerf": 35, "edge_trim": 45, "max_pieces": 5, "max_orders": 3},
        "remnants": {"min_width": 900, "value": "50%"},
    },
    "corrugator": {"limits": {"edge_trim": 45, "max_pieces": 4, "min_run": 20_000}},
    "sheet": {"limits": {"kerf": 12, "edge_trim": 25, "max_orders": 3}, "sheet": {"stages": 3}},
}
"""By kind. The kerf and the edge trim are so wide that a full pattern which ignores either does not fit."""


def sample_jobs() -> list[Job]:
    """A small linear, corrugator and sheet job, in millimetres and with costs in money."""
    return list(map(Job.from_dict, _samples()))


def _plant_jobs() -> Iterator[Job]:
    """The samples with kerf, edge trim, limits, and a hard and a soft rule."""
    for sample in _samples():
        policy = {**_PLANTS[sample["kind"]], "rules": [_NARROW, _MIXED]}
        yield Job.from_dict({**sample, "name": "with kerf, edge trim, limits and rules", "policy": policy})


def _samples() -> list[dict[str, Any]]:
    rolls = [(2150, 9), (1880, 14), (1520, 11), (1310, 17), (1090, 8), (860, 13), (610, 7)]
    blanks = [(620, 1400, 900), (810, 1750, 600), (450, 1100, 1500), (980, 2100, 400)]
    parts = [(400, 720, 9), (560, 800, 7), (300, 1100, 6), (250, 450, 12)]
    sided = ("width", "length", "quantity")
    return [
        {
            "kind": "linear",
            "stocks": [{"width": 5600, "cost": 560}, {"width": 4200, "cost": 430}],
            "orders": [{"width": width, "quantity": quantity} for width, quantity in rolls],
        },
        {
            "kind": "corrugator",
            "stocks": [{"width": 2100, "cost": 0.0010}, {"width": 2450, "cost": 0.0012}],
            "orders": [dict(zip(sided, blank, strict=True), max_quantity=blank[2] + 90) for blank in blanks],
        },
        {
            "kind": "sheet",
            "stocks": [{"width": 1220, "length": 2440, "cost": 45}],
            "orders": [dict(zip(sided, part, strict=True)) for part in parts],
        },
    ]


def check_plugin(plugin: object, *, jobs: Iterable[Job] | None = None, policy: PolicySource = None) -> dict[str, int]:
    """Solve jobs with the plugin, watching its every answer. Return how often each of its hooks was called.

    Raises PluginError at the first breach of a contract, and if the jobs never reach one of its hooks. Unless given,
    the jobs are `sample_jobs()`, and each again with kerf, edge trim, limits and rules. Standard output and error are
    captured meanwhile.
    """
    watch, printed = _Watch(load_plugin(plugin)), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        for job in [*sample_jobs(), *_plant_jobs()] if jobs is None else jobs:
            for strategy in watch.strategies_for(job, policy):
                try:
                    _check_solve(watch, job, policy, strategy)
                except PluginError as error:
                    named = f' "{job.name}"' if job.name else ""
                    error.add_note(f'It happened on the {job.kind} job{named}, with the strategy "{strategy}".')
                    raise
        watch.probe_reader()
    if printed.getvalue():
        cause = f"it printed {brief(printed.getvalue())}. Use Context.note: the output belongs to the host."
        raise PluginError(watch.name, "a hook", cause)
    for hook in watch.hooks:
        if not watch.calls[hook]:
            raise PluginError(watch.name, hook, "it was never called, so it is unchecked. Give jobs that reach it.")
    return dict(watch.calls)


def _check_solve(watch: _Watch, job: Job, policy: PolicySource, strategy: str) -> None:
    engine = Engine(plugins=[watch.plugin])
    with tempfile.TemporaryDirectory(prefix="cutwright-") as folder:
        trail, overrides = Path(folder, "trail"), {**_LIMITS, "search.strategy": strategy}
        try:
            plan = engine.solve(job, policy=policy, overrides=overrides, audit=trail)
        except NoPlanError:  # a veto may rightly leave a job no plan
            return
        if any("plugin gave a lower bound" in warning for warning in plan.warnings):
            raise PluginError(watch.name, "a hook", f"it proved a bound above a plan's cost, on the {job.kind} job.")
        try:
            engine.verify(job, plan, audit=trail)
            replay(trail, plugins=[watch.plugin])
        except VerificationError as fault:
            cause = f"the {job.kind} job's plan cannot be verified and replayed, so its answers vary: {fault}"
            raise PluginError(watch.name, "a hook", cause) from None
    watch.probe_writers(plan)


class _Watch:
    """Stands in for a plugin. A method with a hook's name checks that hook, and the other hooks are only counted."""

    def __init__(self, watched: Plugin) -> None:
        registry = Registry([watched])
        self.name = watched.name
        self.hooks = {hook: registry[hook][0] for hook in HOOKS if registry[hook]}
        self.calls: Counter[str] = Counter()
        module = ModuleType(watched.name)
        vars(module).update({hook: self._counted(hook) for hook in self.hooks})
        self.plugin = Plugin(watched.name, watched.version, module, from_file=True)

    def _counted(self, hook: str) -> Callable[..., Any]:
        function = getattr(self, hook, self.hooks[hook].function)

        @wraps(function)  # pluggy finds the arguments through this
        def call(*arguments: Any) -> Any:
            self.calls[hook] += 1
            return function(*arguments)

        return call

    def strategies_for(self, job: Job, policy: PolicySource) -> list[str]:
        """The policy's, the plugin's own, and one that is sure to price and round."""
        registry = load_registry([self.plugin])
        known = [(guard.plugin, s.name) for guard, s in registry.collect("strategies", Strategy) if s.kind == job.kind]
        chosen = [name for plugin, name in known if plugin == self.name or name == "lp-round"]
        return list(dict.fromkeys([prepare(job, registry, policy).problem.policy.search.strategy, *chosen]))

    def price_patterns(self, request: PricingRequest, context: Search) -> Offer | None:
        hook, before = self.hooks["price_patterns"], (request.values.tobytes(), request.caps.tobytes())
        offer = hook.answer(Offer, request=request, context=context)
        _require(before == (request.values.tobytes(), request.caps.tobytes()), hook.guard, "it changed the request")
        if offer is None:
            return None
        offer = evolve(offer, layouts=list(offer.layouts))
        _require(len(offer.layouts) <= request.limit, hook.guard, "it offered more layouts than request.limit")
        patterns = list(_patterns(hook.guard, context, request, offer.layouts))
        worths = [worth_of(context.problem, request, pattern) for pattern in patterns]
        # A pricer that knows no soft rules or remnants cannot rank the patterns that have them.
        ranked = [worth for worth, p in zip(worths, patterns, strict=True) if not (p.broken or p.layout.kept())]
        _require(-math.inf not in worths, hook.guard, "it offered more pieces of an order than request.caps allows")
        _require(not any(_above(b, a) for a, b in pairwise(ranked)), hook.guard, "its layouts are not best first")
        if offer.bound is not None:
            for rival in (each for each in context.registry["price_patterns"] if each.built_in):
                if other := rival.answer(Offer, request=request, context=context):
                    rivals = _patterns(rival.guard, context, request, other.layouts)
                    worths += [worth_of(context.problem, request, pattern) for pattern in rivals]
            best = max(worths, default=-math.inf)
            cause = f"its bound is {offer.bound:.9g}, but there is a pattern worth {best:.9g}. Give None if unsure"
            _require(not _above(best, max(offer.bound, request.floor)), hook.guard, cause)
        return offer

    def accept_pattern(self, pattern: Pattern, context: Search) -> Rejection | None:
        hook, counts = self.hooks["accept_pattern"], dict(pattern.counts)
        first, second = (hook.answer(Rejection, pattern=pattern, context=context) for _ in range(2))
        _require(pattern.counts == counts, hook.guard, "it changed the pattern's counts")
        _require((first is None) == (second is None), hook.guard, f"asked twice about {counts}, it changed its mind")
        return first

    def round_solution(self, relaxation: Relaxation, context: Search) -> Iterator[Sequence[Run]]:
        hook = self.hooks["round_solution"]
        for runs in hook.items(Sequence, relaxation=relaxation, context=context):
            _check_plan(hook.guard, context, runs, demand=relaxation.demand)
            yield runs

    def arrange_runs(self, runs: Sequence[Run], context: Search) -> Sequence[Run] | None:
        hook = self.hooks["arrange_runs"]
        arranged: Sequence[Run] | None = hook(runs=runs, context=context)
        if arranged is not None:
            _check_plan(hook.guard, context, arranged)
        return arranged

    def should_stop(self, progress: Progress, policy: Policy) -> str | None:
        hook = self.hooks["should_stop"]
        if self.calls["should_stop"] == 1:  # any solve may ask before it has a plan or a bound
            hook.answer(str, progress=evolve(progress, best=None, bound=None), policy=policy)
        reason = hook.answer(str, progress=progress, policy=policy)
        _require(reason != "", hook.guard, "it returned empty text, but must return a reason or None")
        return reason

    def probe_reader(self) -> None:
        if hook := self.hooks.get("read_job"):
            self.calls["read_job"] += 1
            for name, content in (("job.json", b'{"orders": []}'), ("unknown.bin", bytes(range(256)))):
                claimed = hook(path=Path(name), content=content)
                _require(claimed is None, hook.guard, f"it must return None for a file that is not its own, as {name}")

    def probe_writers(self, plan: Plan) -> None:
        if hook := self.hooks.get("plan_writers"):
            self.calls["plan_writers"] += 1
            for ending, writer in (hook.answer(Mapping) or {}).items():  # type: ignore[type-abstract]
                _require(str(ending).startswith("."), hook.guard, f"the ending {brief(ending)} lacks its dot")
                with hook.guard:
                    _require(isinstance(writer(plan), bytes), hook.guard, f"the writer of {ending} gave no bytes")


def _require(holds: bool, guard: Guard, cause: str) -> None:
    if not holds:
        raise guard.fault(f"{cause}.")


def _above(value: float, limit: float) -> bool:
    return value > limit and not math.isclose(value, limit, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _patterns(guard: Guard, context: Search, request: PricingRequest, layouts: Iterable[Layout]) -> Iterator[Pattern]:
    for layout in layouts:
        try:
            yield make_pattern(context.problem, request.stock, layout, "")
        except BreachError:
            continue  # a pricer need not know every limit and rule
        except VerificationError as fault:
            raise guard.fault(f"it offered a layout that cannot be cut: {fault}.") from None


def _check_plan(guard: Guard, context: Search, runs: Sequence[Run], **changes: Any) -> None:
    admitted = all(isinstance(run, Run) and context.gate.verdicts.holds(run.pattern) for run in runs)
    _require(admitted, guard, "a plan must be a list of Run(pattern, count), with patterns from Context.admit")
    problem = evolve(context.problem, **changes)
    try:
        check_runs(problem, merged(problem, runs))
    except VerificationError as fault:
        raise guard.fault(f"it gave a plan that is not valid: {fault}.") from None
