"""Register plugins with pluggy, check their hooks, and list the implementations of each."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

import pluggy
from attrs import evolve

from cutwright import hooks
from cutwright.basics.errors import PluginError
from cutwright.registry.calls import Guard, Implementation
from cutwright.registry.loading import GROUP, Plugin, installed_plugin

HOOKS = tuple(name for name, value in vars(hooks).items() if hasattr(value, "cutwright_spec"))
MAIN_HOOKS = ("price_patterns", "accept_pattern", "round_solution", "should_stop")


class _Manager(pluggy.PluginManager):
    """Takes a function with a hook's name for that hook even if it is not marked: a veto must never be ignored."""

    unmarked: tuple[str, ...] = MAIN_HOOKS

    def parse_hookimpl_opts(self, plugin: object, name: str) -> Any:
        options = super().parse_hookimpl_opts(plugin, name)
        if options is None and name in self.unmarked and inspect.isroutine(getattr(plugin, name)):
            return {}
        return options


class Registry:
    """The plugins of one engine or solve. They are asked in the sequence given, `tryfirst` and `trylast` aside."""

    def __init__(self, plugins: Iterable[Plugin]) -> None:
        self.plugins = _distinct(plugins)
        manager = _Manager(GROUP)
        manager.add_hookspecs(hooks)
        for plugin in reversed(self.plugins):  # pluggy calls the last registered first
            manager.unmarked = HOOKS if plugin.from_file else MAIN_HOOKS
            _register(manager, plugin)
        built_in = {plugin.name for plugin in self.plugins if plugin.built_in}
        self._implementations = {
            hook: [
                Implementation(Guard(i.plugin_name, hook), i.plugin_name in built_in, i.function, tuple(i.argnames))
                for i in reversed(getattr(manager.hook, hook).get_hookimpls())
            ]
            for hook in HOOKS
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


def _register(manager: _Manager, plugin: Plugin) -> None:
    try:
        manager.register(plugin.source, plugin.name)
    except Exception as error:
        known = next((hook for hook in HOOKS if repr(hook) in str(error)), "loading")
        raise PluginError(plugin.name, known, " ".join(str(error).split())) from error
    callers = manager.get_hookcallers(plugin.source) or []
    for caller in callers:
        for found in (each for each in caller.get_hookimpls() if each.plugin is plugin.source):
            if caller.name not in HOOKS and not found.optionalhook:
                raise PluginError(plugin.name, caller.name, "there is no such hook. " + _nearest_hook(caller.name))
            if found.wrapper or found.hookwrapper:
                raise PluginError(plugin.name, caller.name, "hook wrappers are not supported. Write a plain function.")
            if found.kwargnames:
                cause = f'its argument "{found.kwargnames[0]}" has a default, so it would never get its value.'
                raise PluginError(plugin.name, caller.name, cause + " Remove the default.")
    if plugin.from_file:
        for name, value in vars(plugin.source).items():
            if inspect.isfunction(value) and name not in HOOKS and difflib.get_close_matches(name, HOOKS, 1, 0.9):
                raise PluginError(plugin.name, name, "there is no such hook. " + _nearest_hook(name))
    if not callers and not plugin.built_in:
        raise PluginError(plugin.name, "loading", "it implements no hook. Mark its hooks with @cutwright.hookimpl.")


def _nearest_hook(name: str) -> str:
    near = difflib.get_close_matches(name, HOOKS, 1)
    return f'Did you mean "{near[0]}"?' if near else f"The hooks are {', '.join(HOOKS)}."
