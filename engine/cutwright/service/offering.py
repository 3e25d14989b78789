"""Hold a request to the policies, plugins and limits that the operator enabled. No request opens a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from attrs import evolve

from cutwright.basics.cores import usable_cores
from cutwright.basics.errors import about
from cutwright.fields.source import amended, key_of, quoted
from cutwright.model.job import Job
from cutwright.policy import Layers, gather_layers
from cutwright.policy.sections import Policy
from cutwright.policy.sources import Layer
from cutwright.preparation.extensions import policy_extensions
from cutwright.preparation.prepared import Prepared, load_registry, prepare_layers
from cutwright.registry.loading import Plugin, built_in_plugins, load_plugin
from cutwright.registry.registry import Registry
from cutwright.service.fixing import refuse_overriding
from cutwright.service.refusals import refuse
from cutwright.service.settings import Offer

_loaded = cache(load_plugin)  # once in each process


def plugins_for(offer: Offer, names: Iterable[str]) -> list[Plugin]:
    """The plugins that a policy names. Those that it does not name stay off."""
    built_in = {plugin.name for plugin in built_in_plugins()}
    return [_loaded(_enabled("plugins", name, offer.plugins)) for name in names if name not in built_in]


def registry_for(offer: Offer, names: Iterable[str]) -> Registry:
    return _Offered(offer, load_registry(plugins_for(offer, names)).plugins)


class _Offered(Registry):
    """Whichever policy the engine goes on to read, a name in it leads to an enabled plugin or to none."""

    def __init__(self, offer: Offer, plugins: Iterable[Plugin]) -> None:
        super().__init__(plugins)
        self._offer = offer

    def extended(self, plugins: Iterable[Plugin], names: Iterable[str] = ()) -> Registry:
        named = plugins_for(self._offer, [name for name in names if all(name != each.name for each in self.plugins)])
        more = [*named, *plugins]
        return _Offered(self._offer, [*more, *self.plugins]) if more else self


def resolve(offer: Offer, layers: Layers) -> Policy:
    return layers.resolve(*policy_extensions(registry_for(offer, layers.plugins)))


def prepare(offer: Offer, layers: Layers) -> Prepared:
    return prepare_layers(layers, registry_for(offer, layers.plugins))


@about("policy")
def gather(offer: Offer, job: Job, policy: Any = None) -> Layers:
    """`gather_layers` for a job and a policy that came in a request, beneath whatever is fixed."""
    given, own = _located(offer, job, policy), _located(offer, job, job.policy)
    layers = gather_layers(evolve(job, policy=own), given)
    plugins = tuple(dict.fromkeys([*layers.plugins, *offer.fixed_plugins]))
    if offer.fixed:
        sent = [layer for layer in layers.layers if layer.document is given or layer.document is own]
        enabled = [layer for layer in layers.layers if layer.document is not given and layer.document is not own]
        asked, fixed = (*enabled, *offer.fixed, *sent), (*enabled, *sent, *offer.fixed)
        refuse_overriding(resolve(offer, Layers(job, asked, plugins)), resolve(offer, Layers(job, fixed, plugins)))
    return Layers(job, (*layers.layers, *offer.fixed), plugins)


def gather_for_plan(offer: Offer, job: Job, policy: Any, plan: Mapping[str, Any]) -> Layers:
    """Given no policy, a plan is judged under the one that it holds."""
    if policy is None and isinstance(plan.get("policy"), Mapping):
        return gather(offer, evolve(job, policy=None), plan["policy"])
    return gather(offer, job, policy)


def within_limits(offer: Offer, job: Job, policy: Any = None) -> tuple[Layers, float]:
    """The job's layers and its time limit. One that the request did not set itself is lowered to the operator's."""
    layers = gather(offer, job, policy)
    search = resolve(offer, layers).search
    if search.threads > (most := max(2, usable_cores())) and _sets("threads", job.policy, policy):
        sentence = f"search.threads is {search.threads}, but this service allows {most} at most. Lower it."
        raise refuse("policy.search.threads", sentence, "over_limit")
    if search.time_limit <= offer.max_time:
        return layers, float(search.time_limit)
    if _sets("time_limit", job.policy, policy):
        allowed = f"this service allows {offer.max_time:g} s at most"
        sentence = f"search.time_limit is {float(search.time_limit):g} s, but {allowed}. Lower it."
        raise refuse("policy.search.time_limit", sentence, "over_limit")
    lowered = Layer({"search": {"time_limit": offer.max_time}}, "--max-time")
    return layers._replace(layers=(*layers.layers, lowered)), offer.max_time


def _sets(key: str, *policies: Any) -> bool:
    sections = [section for policy in policies if isinstance(policy, Mapping) for section in policy.items()]
    return any(key_of(name) == "search" and key in map(key_of, keys or ()) for name, keys in sections)


def _located(offer: Offer, job: Job, policy: Any) -> Any:
    """The policy with the name that it is, or extends, replaced by what the operator meant by that name."""
    if not isinstance(policy, Mapping):
        return None if policy is None else _enabled("", policy, offer.policies)
    bases = {key: name for key, name in policy.items() if key_of(key) == "extends" and name is not None}
    gather_layers(evolve(job, policy=amended(policy, **dict.fromkeys(bases))), only=())  # refuses any other file
    return amended(policy, **{key: _enabled("extends", name, offer.policies) for key, name in bases.items()})


def _enabled(key: str, name: Any, enabled: Mapping[str, str]) -> str:
    if not isinstance(name, str) or name not in enabled:
        choices = f"Use one of: {', '.join(sorted(enabled))}." if enabled else "Its operator has enabled none."
        sentence = f"{'plugin' if key == 'plugins' else 'policy'}: {quoted(name)} is not enabled on this service."
        raise refuse(f"policy.{key}".rstrip("."), f"{sentence} {choices}", "not_enabled")
    return enabled[name]
