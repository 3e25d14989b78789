"""`cutwright plugins`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from importlib.metadata import entry_points
from typing import Any

from cutwright.cli.inputs import add_input_arguments, read_overrides
from cutwright.cli.session import read_job
from cutwright.model.job import Job
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import load_registry
from cutwright.registry.loading import GROUP
from cutwright.registry.registry import HOOKS, Registry
from cutwright.report.text import printable

_OFF = "not loaded until a policy or --plugin names it"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", nargs="?", help="show which plugins are on for this job")
    parser.add_argument("--json", action="store_true", help="print the list as JSON")
    add_input_arguments(parser, job=False)


def run(arguments: Namespace) -> int:
    registry = load_registry(arguments.plugin)
    job = Job(stocks=(), orders=()) if arguments.job is None else read_job(arguments, registry).job
    plugins = _listed(registry.extended((), gather_layers(job, arguments.policy, read_overrides(arguments)).plugins))
    if arguments.json:
        print(json.dumps(plugins, indent=1))
        return 0
    rows = [("Plugin", "Version", "State", "Hooks")]
    for plugin in plugins:
        hooks = _OFF if plugin["hooks"] is None else ", ".join(plugin["hooks"])
        rows.append((plugin["name"], plugin["version"] or "", plugin["state"], hooks))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths)).rstrip()))
    return 0


def _listed(registry: Registry) -> list[dict[str, Any]]:
    """Those that are on, in the sequence in which they are asked. Those that are off are not even imported."""
    on = {
        plugin.name: {
            "name": plugin.name,
            "version": plugin.version,
            "state": "built in" if plugin.built_in else "on",
            "hooks": [hook for hook in HOOKS if any(each.guard.plugin == plugin.name for each in registry[hook])],
        }
        for plugin in registry.plugins
    }
    off = {
        point.name: {"name": point.name, "version": point.dist and point.dist.version, "state": "off", "hooks": None}
        for point in entry_points(group=GROUP)
        if point.name not in on
    }
    return [*on.values(), *(off[name] for name in sorted(off))]
