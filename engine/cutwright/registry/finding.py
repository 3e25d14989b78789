"""Find a plugin's hooks in whatever form they have, or refuse them: a rule must never go unasked.

pluggy alone sees only plain functions and methods, and fills only their positional arguments.
"""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from inspect import Parameter
from typing import Any, NamedTuple

from cutwright import hooks
from cutwright.registry.calls import Guard, brief
from cutwright.registry.loading import GROUP, Plugin

ARGUMENTS = {
    name: tuple(inspect.signature(spec).parameters)
    for name, spec in vars(hooks).items()
    if hasattr(spec, f"{GROUP}_spec")
}
HOOKS = tuple(ARGUMENTS)
MAIN_HOOKS = ("price_patterns", "accept_pattern", "round_solution", "should_stop")
_UNMISSED = ("cost_terms", "master_rows", "arrange_runs", "plan_improved")
"""The other hooks whose absence no error would show. An object may have a helper of such a name, too."""
_SLIP = 0.9


class Hook(NamedTuple):
    """One implementation. `function` takes the values of `arguments` by position. `options` are those of its mark."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[str, ...]
    options: Mapping[str, Any]


def find_hooks(plugin: Plugin) -> list[Hook]:
    """Raises PluginError."""
    source = plugin.source
    with Guard(plugin.name, "loading"):
        # Looked at without running them, since a host's object may have properties that do things.
        members = {name: inspect.getattr_static(source, name, None) for name in sorted({*dir(source), *HOOKS})}
        marks = {name: mark for name, member in members.items() if (mark := _mark(member)) is not None}
        taken = {mark.get("specname") or name for name, mark in marks.items()}
        for name in HOOKS:
            if name not in marks and _is_unmarked_hook(plugin, name, name in taken):
                marks[name] = _mark(getattr(source, name)) or {}
        found = [_hook(plugin, name, getattr(source, name), marks[name]) for name in sorted(marks)]
    if not plugin.built_in:
        unused = {name: member for name, member in members.items() if name not in marks and name not in HOOKS}
        _refuse_strays(plugin, unused, {hook.name for hook in found if hook})
        if not found:
            raise Guard(plugin.name, "loading").fault("it implements no hook. Mark its hooks with @cutwright.hookimpl.")
    return [hook for hook in found if hook]


def _mark(member: object) -> Mapping[str, Any] | None:
    """The options of `@hookimpl`, above or below any other decorator."""
    for _ in range(20):
        if inspect.ismethod(member):
            member = member.__func__
        if isinstance(mark := inspect.getattr_static(member, f"{GROUP}_impl", None), dict):
            return mark
        if isinstance(member, staticmethod | classmethod):
            member = member.__func__
        elif isinstance(member, functools.partial | functools.partialmethod | functools.singledispatchmethod):
            member = member.func
        elif (member := inspect.getattr_static(member, "__wrapped__", None)) is None:
            break
    return None


def _is_unmarked_hook(plugin: Plugin, name: str, implemented: bool) -> bool:
    if name in MAIN_HOOKS:
        return getattr(plugin.source, name, None) is not None
    if plugin.from_file:
        return callable(getattr(plugin.source, name, None))
    return name in _UNMISSED and not implemented and _suits(getattr(plugin.source, name, None), name)


def _hook(plugin: Plugin, attribute: str, function: Any, options: Mapping[str, Any]) -> Hook | None:
    name = options.get("specname") or attribute
    fault = Guard(plugin.name, name).fault
    if name not in HOOKS:
        if options.get("optionalhook"):
            return None
        raise fault("there is no such hook. " + _nearest_hook(name))
    if options.get("wrapper") or options.get("hookwrapper"):
        raise fault("hook wrappers are not supported. Write a plain function.")
    if not callable(function):
        raise fault(f"it is {brief(function)}, which cannot be called. Write a function.")
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise fault("it is async, and nothing would await it. Write a plain function.")
    if name == "plan_improved" and inspect.isgeneratorfunction(function):
        raise fault("it yields, so its body would never run. Write a plain function.")
    try:
        placed, named = _arguments(function, name)
    except ValueError as error:
        raise fault(str(error)) from None
    if not named:
        return Hook(name, function, placed, options)

    def call(*values: Any) -> Any:
        return function(*values[: len(placed)], **dict(zip(named, values[len(placed) :], strict=True)))

    return Hook(name, call, (*placed, *named), options)


def _arguments(function: Callable[..., Any], hook: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those to give by position, and those to give by name. Raises ValueError."""
    offered = ARGUMENTS[hook]
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # compiled code need not say what it takes, and will complain if it needs anything
        return (), ()
    bound = function.keywords if isinstance(function, functools.partial) else {}
    placed: list[str] = []
    named: list[str] = []
    for each in parameters:
        if each.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD) or each.name in bound:
            continue
        optional, by_name = each.default is not Parameter.empty, each.kind is Parameter.KEYWORD_ONLY
        if optional and not by_name:
            cause = f'its argument "{each.name}" has a default, so it would never get its value.'
            raise ValueError(cause + " Remove the default.")
        if each.name in offered:
            (named if by_name else placed).append(each.name)
        elif not optional or difflib.get_close_matches(each.name, offered, 1, _SLIP):
            given = f"Its arguments are {', '.join(offered)}." if offered else "It has none."
            raise ValueError(f'the hook has no argument "{each.name}". {given}')
    if not placed and not named:  # it can only mean to find them among *args or **kwargs
        kinds = {each.kind for each in parameters}
        if Parameter.VAR_KEYWORD in kinds:
            return (), offered
        if Parameter.VAR_POSITIONAL in kinds:
            return offered, ()
    elif any(each.kind is Parameter.VAR_KEYWORD for each in parameters):
        named += [name for name in offered if name not in (*placed, *named, *bound)]
    return tuple(placed), tuple(named)


def _suits(function: Any, hook: str) -> bool:
    """Whether it asks by name for some of the hook's arguments, and for nothing else."""
    try:
        asked = inspect.signature(function).parameters.keys()
    except (TypeError, ValueError):
        return False
    return bool(asked) and asked <= set(ARGUMENTS[hook])


def _refuse_strays(plugin: Plugin, members: Mapping[str, Any], implemented: set[str]) -> None:
    """What was meant for a hook, and is none: a slip in a name, or a file's class that nothing would make."""
    missing = [hook for hook in (*MAIN_HOOKS, *_UNMISSED) if hook not in implemented]
    for name, member in members.items():
        if inspect.isfunction(member):
            near = difflib.get_close_matches(name.lower(), HOOKS if plugin.from_file else missing, 1, _SLIP)
            if near and (plugin.from_file or (name[0] != "_" and _suits(getattr(plugin.source, name), near[0]))):
                raise Guard(plugin.name, name).fault("there is no such hook. " + _nearest_hook(name))
        elif plugin.from_file and inspect.isclass(member) and member.__module__ == vars(plugin.source)["__name__"]:
            for hook in _marked(member):
                if hook not in implemented:
                    cause = f"it is in the class {name}, but only a file's top-level functions are hooks. Move it out."
                    raise Guard(plugin.name, hook).fault(cause)


def _marked(cls: type) -> Iterator[str]:
    for name, member in vars(cls).items():
        if (mark := _mark(member)) is not None:
            yield mark.get("specname") or name


def _nearest_hook(name: str) -> str:
    near = difflib.get_close_matches(name, HOOKS, 1)
    return f'Did you mean "{near[0]}"?' if near else f"The hooks are {', '.join(HOOKS)}."
