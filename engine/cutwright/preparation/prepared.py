"""From a job, its policy and its plugins to a problem."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from attrs import evolve, frozen

from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.exchange.context import Strategy
from cutwright.model.job import Job
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.extensions import check_row, choices, cost_terms, kind_of, policy_extensions
from cutwright.preparation.spellings import spelt_alike
from cutwright.problem.problem import MasterRow, Problem
from cutwright.problem.scaling import scale_problem
from cutwright.registry.calls import Guard, brief
from cutwright.registry.loading import built_in_plugins, load_plugin
from cutwright.registry.registry import Registry

PolicySource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | None


def with_time_limit(overrides: Mapping[str, Any] | None, time_limit: float | str | None) -> Mapping[str, Any] | None:
    return overrides if time_limit is None else {**(overrides or {}), "search.time_limit": time_limit}


@frozen
class Prepared:
    """A problem, and the plugins that are on for it."""

    problem: Problem
    registry: Registry

    def strategy(self) -> tuple[Guard, Strategy]:
        """The one that the policy names. Raises InputError if the job's kind has none of that name."""
        kind, name = self.problem.kind.name, self.problem.policy.search.strategy
        known = [(guard, each) for guard, each in self.registry.collect("strategies", Strategy) if each.kind == kind]
        for guard, strategy in known:
            if strategy.name == name:
                return evolve(guard, hook=f'strategy "{name}"'), strategy
        hint = choices(name, [strategy.name for _, strategy in known])
        sentence = f'search.strategy: a {kind} job has no strategy "{name}". {hint}'
        raise InputError(Fault(sentence, path="policy.search.strategy"))


def plugin_list(plugins: Iterable[object]) -> list[object]:
    if isinstance(plugins, str) or not isinstance(plugins, Iterable):
        raise InputError(f"plugins must be a list, as in plugins=[{brief(plugins)}].")
    return list(plugins)


def load_registry(plugins: Iterable[object]) -> Registry:
    """The plugins that a caller names, and the built-in ones. Raises InputError or PluginError."""
    return Registry([*map(load_plugin, plugin_list(plugins)), *built_in_plugins()])


def require_job(job: object) -> Job:
    if not isinstance(job, Job):
        raise InputError(f"the job must be a cutwright.Job, not {brief(job)}. Use load_job or Job.from_dict.")
    return job


def prepare(
    job: Job, registry: Registry, policy: PolicySource = None, overrides: Mapping[str, Any] | None = None
) -> Prepared:
    """Raises InputError or PluginError."""
    return prepare_layers(gather_layers(require_job(job), policy, overrides), registry)


def prepare_layers(layers: Layers, registry: Registry) -> Prepared:
    """Like `prepare`, once the policy's files are read. It opens none, so it can run on another machine."""
    given, layers = layers.job, spelt_alike(layers)
    job = layers.job
    with about("policy.plugins"):
        registry = registry.extended((), layers.plugins)
    resolved = layers.resolve(*policy_extensions(registry))
    with about("job"):
        problem = scale_problem(job, resolved, kind_of(job, registry), cost_terms(job, resolved, registry))
    problem = problem if job is given else evolve(problem, job=given)
    rows = registry.collect("master_rows", MasterRow, problem=problem)
    for guard, row in rows:
        check_row(guard, row, problem)
    return Prepared(evolve(problem, rows=tuple(row for _, row in rows)) if rows else problem, registry)
