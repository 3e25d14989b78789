"""Set up again the solve that a trail records."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cutwright.audit.record import Record
from cutwright.basics.errors import InputError
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import Prepared, prepare_layers
from cutwright.registry.registry import Registry

_STARTING_POINTS = ("locked", "previous", "pinned", "given")


class MissingPluginError(InputError):
    """The solve had a plugin that the caller has not named."""


def site_plugins(record: Record) -> list[str]:
    return [entry["name"] for entry in record.started["plugins"] if not entry["built_in"]]


def recalled_registry(record: Record, registry: Registry) -> Registry:
    """The plugins in the solve's sequence. Raises MissingPluginError.

    A trail is data: it may name installed plugins through its policy, as any policy may, and never a file.
    """
    named = gather_layers(record.job(), dict(record.started["policy"]), only=()).plugins
    given, recorded = {plugin.name for plugin in registry.plugins if not plugin.built_in}, site_plugins(record)
    missing = [name for name in recorded if name not in given and name not in named]
    if len(missing) > len(given.difference(recorded)):  # a plugin may have been renamed since
        raise MissingPluginError(
            f"{record.path}, line 1: the solve used the plugins {', '.join(missing)}, and a trail loads none unasked. "
            "Name each with --plugin NAME|FILE.py, or in plugins=[...]."
        )
    turns = {name: at for at, name in enumerate(recorded)}
    plugins = registry.extended((), named).plugins
    return Registry(sorted(plugins, key=lambda plugin: (plugin.built_in, turns.get(plugin.name, 0))))


def recalled(record: Record, registry: Registry) -> Prepared:
    """The solve's problem. Raises MissingPluginError."""
    layers = gather_layers(record.job(), dict(record.started["policy"]), only=())
    return prepare_layers(layers, recalled_registry(record, registry))


def starting_points(record: Record) -> Mapping[str, Any]:
    """The runs and plans that the solve was given, as arguments of `Solve`."""
    return {name: record.started[name] for name in _STARTING_POINTS if name in record.started}
