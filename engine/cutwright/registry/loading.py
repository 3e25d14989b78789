"""Find plugins: the built-in ones, installed ones by name, files and objects."""

from __future__ import annotations

import difflib
import hashlib
import importlib.metadata
import os
import sys
import uuid
from functools import cache
from pathlib import Path
from types import ModuleType

from attrs import frozen

from cutwright.basics.errors import InputError
from cutwright.registry.calls import Guard

GROUP = "cutwright"


@frozen
class Plugin:
    """A loaded plugin. `source` is the object or module that holds its hooks."""

    name: str
    version: str | None
    source: object
    built_in: bool = False
    from_file: bool = False


@cache
def built_in_plugins() -> tuple[Plugin, ...]:
    """The plugins of Cutwright's own distribution, which are always on."""
    own = importlib.metadata.distribution(GROUP)
    points = sorted(own.entry_points.select(group=GROUP), key=lambda point: point.name)
    version = own.version
    return tuple(Plugin(point.name, version, point.load(), built_in=True) for point in points)


def installed_plugin(name: str) -> Plugin:
    """Load an installed plugin by its entry point's name."""
    points = {point.name: point for point in importlib.metadata.entry_points(group=GROUP)}
    if name not in points:
        near = difflib.get_close_matches(name, points, 1)
        hint = f'Did you mean "{near[0]}"?' if near else "Install its package; `cutwright plugins` lists what is here."
        raise InputError(f'no plugin named "{name}" is installed. {hint}')
    point = points[name]
    with Guard(name, "loading"):
        source = point.load()
        return Plugin(
            name, point.dist.version if point.dist else None, source() if isinstance(source, type) else source
        )


def load_plugin(given: object) -> Plugin:
    """Load what a caller names: an object, a module, a class, a .py file or an installed plugin's name."""
    if isinstance(given, Plugin):
        return given
    if isinstance(given, os.PathLike) or (isinstance(given, str) and given.endswith(".py")):
        return _plugin_file(Path(given))
    if isinstance(given, str):
        return next((plugin for plugin in built_in_plugins() if plugin.name == given), None) or installed_plugin(given)
    if isinstance(given, type):
        with Guard(given.__name__, "loading"):
            given = given()
    name = getattr(given, "plugin_name", None) or getattr(given, "__name__", type(given).__name__)
    version = getattr(given, "__version__", None)
    return Plugin(str(name), None if version is None else str(version), given)


def _plugin_file(path: Path) -> Plugin:
    try:
        code = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the plugin file cannot be read ({error.strerror}). Check the path.") from None
    module = ModuleType(f"cutwright_plugin_{uuid.uuid4().hex}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up while it runs
    try:
        with Guard(path.stem, "loading"):
            exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    finally:
        del sys.modules[module.__name__]
    version = getattr(module, "__version__", None) or "sha256:" + hashlib.sha256(code).hexdigest()[:16]
    return Plugin(path.stem, str(version), module, from_file=True)
