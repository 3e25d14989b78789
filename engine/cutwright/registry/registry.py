"""Register plugins with pluggy, and list the implementations of each hook in the sequence in which they are asked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any

import pluggy
from attrs import evolve

from cutwright import hooks
from cutwright.registry.calls import Guard, Implementation
from cutwright.registry.finding import ARGUMENTS, HOOKS, MAIN_HOOKS, find_hooks
from cutwright.registry.loading import GROUP, Plugin, installed_plugin

__all__ = ["HOOKS", "MAIN_HOOKS", "Registry"]


class Registry:
    """The plugins of one engine or solve. They are asked in the sequence given, `tryfirst` and `trylast` aside."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self.plugins = _distinct(plugins)
        manager = pluggy.PluginManager(GROUP)
        manager.add_hookspecs(hooks)
        for plugin in reversed(self.plugins):  # pluggy calls the last registered first
            manager.register(_stand_in(plugin), plugin.name)
        self._implementations: dict[str, list[Implementation]] = {
            hook: getattr(manager.hook, hook)(**dict.fromkeys(ARGUMENTS[hook])) for hook in HOOKS
        }

    def __getitem__(self, hook: str) -> list[Implementation]:
        return self._implementations[hook]

    def collect(self, hook: str, kind: Any, **arguments: Any) -> list[tuple[Guard, Any]]:
        """Every plugin's items for a hook that adds things."""
        return [(each.guard, item) for each in self[hook] for item in each.items(kind, **arguments)]

    def merged(self, hook: str) -> dict[str, tuple[Guard, Any]]:
        """Every plugin's entries for a hook that gives a mapping. The first plugin to give a key keeps it."""
        entries: dict[str, tuple[Guard, Any]] = {}
        for each in self[hook]:
            for key, value in (each.answer(Mapping) or {}).items():  # type: ignore[type-abstract]
                entries.setdefault(key, (each.guard, value))
        return entries

    def extended(self, plugins: Iterable[Plugin], names: Iterable[str] = ()) -> Registry:
        """With further plugins, and the installed ones so named unless they are here already."""
        known = [*plugins, *self.plugins]
        named = [installed_plugin(name) for name in names if all(plugin.name != name for plugin in known)]
        return Registry([*named, *known]) if named or len(known) > len(self.plugins) else self


def _distinct(plugins: Iterable[Plugin]) -> tuple[Plugin, ...]:
    """Drop a plugin that is given twice, and number those that only share a name. A built-in keeps its own."""
    unique = list({id(plugin.source): plugin for plugin in plugins}.values())
    taken = {plugin.name for plugin in unique if plugin.built_in}
    for at, plugin in enumerate(unique):
        name, number = plugin.name, 1
        while name in taken and not plugin.built_in:
            number += 1
            name = f"{plugin.name}-{number}"
        taken.add(name)
        unique[at] = evolve(plugin, name=name)
    return tuple(unique)


def _stand_in(plugin: Plugin) -> ModuleType:
    """The plugin as plain functions, which pluggy can see. Each answers with the Implementation that it stands for."""

    def answering(implementation: Implementation) -> Any:
        return lambda: implementation

    module = ModuleType(plugin.name)
    for number, hook in enumerate(find_hooks(plugin)):
        first, last = (bool(hook.options.get(word)) for word in ("tryfirst", "trylast"))
        mark = hooks.hookimpl(specname=hook.name, tryfirst=first, trylast=last)
        implementation = Implementation(Guard(plugin.name, hook.name), plugin.built_in, hook.function, hook.arguments)
        setattr(module, f"hook_{number:04}", mark(answering(implementation)))
    return module
