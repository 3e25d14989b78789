"""Hold a request to the policies, plugins and limits that the operator enabled. No request opens a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from attrs import evolve

from cutwright.basics.cores import usable_cores
from cutwright.basics.errors import InputError
from cutwright.fields.source import amended, key_of, quoted
from cutwright.model.job import Job
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.extensions import policy_extensions
from cutwright.preparation.prepared import load_registry
from cutwright.registry.loading import Plugin, built_in_plugins, load_plugin
from cutwright.service.settings import Settings

_loaded = cache(load_plugin)  # once in each process


def plugins_for(settings: Settings, names: Iterable[str]) -> list[Plugin]:
    """The plugins that a policy names. Those that it does not name stay off."""
    built_in = {plugin.name for plugin in built_in_plugins()}
    return [_loaded(_enabled("plugin", name, settings.plugins)) for name in names if name not in built_in]


def gather(settings: Settings, job: Job, policy: Any = None, overrides: Mapping[str, Any] | None = None) -> Layers:
    """`gather_layers` for a job and a policy that came in a request."""
    own = evolve(job, policy=_located(settings, job, job.policy))
    return gather_layers(own, _located(settings, job, policy), overrides)._replace(job=job)


def within_limits(settings: Settings, job: Job) -> tuple[Layers, float]:
    """The job's layers and its time limit. One that the request did not set itself is lowered to the operator's."""
    layers = gather(settings, job)
    search = layers.resolve(*policy_extensions(load_registry(plugins_for(settings, layers.plugins)))).search
    if search.threads > (most := max(2, usable_cores())) and _sets(job, "threads"):
        raise InputError(f"search.threads is {search.threads}, but this service allows {most} at most. Lower it.")
    if search.time_limit <= settings.max_time:
        return layers, float(search.time_limit)
    if _sets(job, "time_limit"):
        raise InputError(
            f"search.time_limit is {float(search.time_limit):g} s, but this service allows {settings.max_time:g} s "
            "at most. Lower it."
        )
    return gather(settings, job, overrides={"search.time_limit": settings.max_time}), settings.max_time


def _sets(job: Job, key: str) -> bool:
    sections = job.policy.items() if isinstance(job.policy, Mapping) else ()
    return any(key_of(name) == "search" and key in map(key_of, keys or ()) for name, keys in sections)


def _located(settings: Settings, job: Job, policy: Any) -> Any:
    """The policy with the name that it is, or extends, replaced by what the operator meant by that name."""
    if not isinstance(policy, Mapping):
        return None if policy is None else _enabled("policy", policy, settings.policies)
    bases = {key: name for key, name in policy.items() if key_of(key) == "extends" and name is not None}
    gather_layers(evolve(job, policy=amended(policy, **dict.fromkeys(bases))), only=())  # refuses any other file
    return amended(policy, **{key: _enabled("policy", name, settings.policies) for key, name in bases.items()})


def _enabled(what: str, name: Any, enabled: Mapping[str, str]) -> str:
    if not isinstance(name, str) or name not in enabled:
        choices = f"Use one of: {', '.join(sorted(enabled))}." if enabled else "Its operator has enabled none."
        raise InputError(f"{what}: {quoted(name)} is not enabled on this service. {choices}")
    return enabled[name]
