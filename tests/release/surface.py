"""The public surface as lines of text, one promise each. To pin additions:

PYTHONPATH=tests python -m release.surface
"""

import argparse
import inspect
import typing
from pathlib import Path
from types import SimpleNamespace

import cutwright
from cutwright import cli, hooks, sdk, testing
from cutwright.engine import SolveOptions
from cutwright.io.plan_schema import plan_schema
from cutwright.io.schemas import job_schema, policy_schema
from cutwright.preparation import policy_extensions
from cutwright.service.app import create_app
from cutwright.service.settings import Settings

PINNED = Path(__file__).with_name("surface.txt")
MADE_BY_CALLERS = {
    "Apart", "AtMost", "Audit", "Budget", "Cancellation", "Column", "CostTerm", "Demand", "Engine", "InputError",
    "Kind", "LaneLayout", "LineLayout", "Lp", "MasterRow", "Mip", "Offer", "Rejection", "Relaxation", "Rule", "Run",
    "SheetLayout", "SheetPiece", "Strategy", "Margin", "Needs", "NotBeside", "Position", "SumAtMost", "Unturned",
    "Within",
}  # fmt: skip
"""The constructors of all other classes are the engine's own."""


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


def current():
    registry = cutwright.Engine()._registry
    policy = policy_schema(*policy_extensions(registry))
    api = create_app(Settings(), SimpleNamespace(store=None)).openapi()
    lines = [*_python(), *_hooks(), *_fields("policy", policy), *_fields("job", job_schema({}))]
    lines += (line for line in _fields("plan", plan_schema(policy)) if not line.startswith("field plan policy."))
    lines += (line for command in cli.COMMANDS for line in _flags(command, _commands(cli._parser(command))[command]))
    lines += (f"route {method.upper()} {path}" for path, methods in api["paths"].items() for method in methods)
    for name, schema in api["components"]["schemas"].items():
        lines += () if name in ("Job", "Plan", "Policy") else _fields(f"answer {name}", schema)
    lines += (f"strategy {each.kind} {each.name}" for hook in registry["strategies"] for each in hook())
    lines += (f"shipped {path.stem}" for path in (Path(__file__).parents[2] / "policies").glob("*.yaml"))
    lines += (f"python solve option {name}" for name in SolveOptions.__annotations__)
    return set(lines)


def _python():
    for module in (cutwright, sdk, testing):
        for name in module.__all__:
            thing, place = getattr(module, name), f"python {module.__name__}.{name}"
            yield place
            if inspect.isfunction(thing):
                yield from _parameters(place, thing)
            elif inspect.isclass(thing) and not typing.get_origin(thing):
                yield from _members(place, thing)
                if name in MADE_BY_CALLERS:
                    yield from _parameters(place, thing.__init__ if issubclass(thing, Exception) else thing)


def _members(place, cls):
    for base in (base for base in cls.__mro__ if base.__module__.startswith("cutwright")):
        assigned = getattr(vars(base).get("__init__"), "__code__", None)
        source = inspect.getsource(base) if assigned else ""
        stored = [name for name in assigned.co_names if f"self.{name}" in source] if assigned else []
        for name in {*vars(base), *inspect.get_annotations(base), *stored}:
            if not name.startswith("_"):
                yield f"{place}.{name}"
                if inspect.isroutine(member := getattr(cls, name, None)) and callable(member):
                    yield from _parameters(f"{place}.{name}", member)


def _parameters(place, function):
    """A new optional parameter adds a line. Any other change loses one."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    yield f"{place}({', '.join(each.name for each in named if each.default is each.empty)})"
    for at, each in enumerate(parameters):
        if each in named and each.default is not each.empty:
            yield f"{place}({each.name}=)" + ("" if each.kind is each.KEYWORD_ONLY else f" at {at}")


def _hooks():
    for name, spec in vars(hooks).items():
        if inspect.isfunction(spec):
            yield f"hook {name}"
            yield from (f"hook {name} {argument}" for argument in inspect.signature(spec).parameters)


def _commands(parser):
    return next((each.choices for each in parser._actions if isinstance(each, argparse._SubParsersAction)), {})


def _flags(command, parser):
    yield f"command {command}"
    for action in parser._actions:
        yield from (f"command {command} {flag}" for flag in action.option_strings if flag not in ("-h", "--help"))
    for name, inner in _commands(parser).items():
        yield from _flags(f"{command} {name}", inner)


def _fields(place, schema, path=""):
    if not isinstance(schema, dict):
        return
    for name, inner in schema.get("properties", {}).items():
        yield f"field {place} {path}{name}"
        yield from _fields(place, inner, f"{path}{name}.")
    for inner in (schema.get("items"), *(s for key in ("anyOf", "oneOf", "allOf") for s in schema.get(key, ()))):
        yield from _fields(place, inner, path)


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(current() | pinned())), "utf-8")
