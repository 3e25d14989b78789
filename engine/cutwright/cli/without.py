"""The variants of `compare --without-each-rule`: the job without one of its rules, limits or site plugins."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

from attrs import evolve, fields

from cutwright.policy import Layers
from cutwright.policy.sources import Layer
from cutwright.preparation.prepared import Prepared, prepare_layers
from cutwright.registry.finding import find_hooks
from cutwright.registry.loading import Plugin
from cutwright.registry.registry import Registry

_DECLARING = frozenset({"kinds", "strategies", "rule_types", "policy_sections", "read_job", "plan_writers"})
"""The hooks that a job or policy may need in order to be read at all. They stay when their plugin is dropped."""


def without_each(layers: Layers, whole: Prepared) -> Iterator[tuple[str, Prepared]]:
    """What is dropped, in words, and the job without it."""
    policy, registry = whole.problem.policy, whole.registry

    def unset(document: Mapping[str, Any]) -> Prepared:
        return prepare_layers(
            layers._replace(layers=(*layers.layers, Layer(document, "--without-each-rule"))), registry
        )

    for rule in policy.rules:
        yield f'rule "{rule.name}"', unset({"rules": {rule.name: None}})
    unlimited = type(policy.limits)()
    for name in (field.name for field in fields(type(unlimited))):
        if getattr(policy.limits, name) != getattr(unlimited, name):
            yield f"limits.{name}", unset({"limits": {name: None}})
    for plugin in registry.plugins:
        if not plugin.built_in and any(hook.name not in _DECLARING for hook in find_hooks(plugin)):
            others = Registry(_silenced(each) if each is plugin else each for each in registry.plugins)
            yield f'plugin "{plugin.name}"', prepare_layers(layers, others)


def _silenced(plugin: Plugin) -> Plugin:
    """The plugin with only its declaring hooks. It keeps its name, so a policy that names it does not load it again."""
    module = ModuleType(plugin.name)
    vars(module).update({"strategies": lambda: ()})  # a plugin must have some hook
    vars(module).update({hook.name: hook.function for hook in find_hooks(plugin) if hook.name in _DECLARING})
    return evolve(plugin, source=module, from_file=True)
