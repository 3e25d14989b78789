"""Write docs/sdk.md from the docstrings of `cutwright.sdk`. After one of them changes:

PYTHONPATH=tests python -m support.reference
"""

import ast
import inspect
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from cutwright import sdk

TARGET = Path(__file__).parents[2] / "docs" / "sdk.md"
HEAD = """# SDK reference

Every name of `cutwright.sdk`, which plugins import beside `cutwright` itself. [Hooks](hooks.md) says where they are
used, and the [tutorial](plugin-tutorial.md) builds a plugin. Sizes are in ticks unless a text says otherwise. "Checks"
means that the call may end the search by raising, which a plugin must let pass.

This page is made from the docstrings by `PYTHONPATH=tests python -m support.reference`, so edit those.
"""


@cache
def statements(module):
    return ast.parse(inspect.getsource(import_module(module))).body


def definition(module, name):
    """The statements among which a name is defined, and its place there. Imports are followed."""
    body = statements(module)
    for at, node in enumerate(body):
        if isinstance(node, ast.ImportFrom) and name in [alias.name for alias in node.names]:
            return definition(node.module, name)
        if name_of(node) == name:
            return body, at
    raise LookupError(f"{module} does not define {name}")


def name_of(node):
    target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", node)
    if isinstance(target, ast.Attribute):
        return target.attr if ast.unparse(target.value) == "self" else None
    return getattr(target, "id", None) or getattr(target, "name", None)


def text_of(body, at):
    """A docstring, the string after an assignment, or a setting's description."""
    node, after = body[at], body[at + 1] if at + 1 < len(body) else None
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return ast.get_docstring(node) or ""
    if isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant):
        return inspect.cleandoc(after.value.value)
    if isinstance(node.value, ast.Call) and ast.unparse(node.value.func) == "setting":
        given = [*node.value.args[2:], *(each.value for each in node.value.keywords if each.arg == "description")]
        return next((each.value for each in given if isinstance(each, ast.Constant)), "")
    return ""


def heading(node, name):
    """How it is called, or what type it has."""
    if isinstance(node, ast.FunctionDef):
        returns = ast.unparse(node.returns)
        if any("property" in ast.unparse(each) for each in node.decorator_list):
            return f"{name}: {returns}"
        arguments = ast.unparse(node.args).removeprefix("self").removeprefix("cls").removeprefix(", ")
        return f"{name}({arguments})" + f" -> {returns}" * (node.name != "__init__")
    return f"{name}: {ast.unparse(node.annotation)}" if isinstance(node, ast.AnnAssign) else name


def members(cls):
    """Name → entry, with what it inherits from classes that have no section of their own."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("cutwright") and (base is cls or base.__name__ not in sdk.__all__):
            body, at = definition(base.__module__, base.__name__)
            body = body[at].body
            for scope in (body, *(node.body for node in body if name_of(node) == "__init__")):
                for at, node in enumerate(scope):
                    local = scope is not body and not ast.unparse(node).startswith("self.")
                    name = cls.__name__ if name_of(node) == "__init__" else name_of(node)
                    if name and not name.startswith("_") and not local:
                        first, *rest = text_of(scope, at).splitlines() or [""]
                        lines = [f"- `{heading(node, name)}`" + f": {first}" * bool(first), *rest]
                        found[name] = "\n  ".join(lines).replace("\n  \n", "\n\n")
    return found


def section(name):
    (body, at), thing = definition(sdk.__name__, name), getattr(sdk, name)
    node, parts = body[at], [f"## {name}"]
    if isinstance(node, ast.ClassDef):
        bases = [
            f"[`{base.__name__}`](#{base.__name__.lower()})" for base in thing.__bases__ if base.__name__ in sdk.__all__
        ]
        parts += [
            text_of(body, at),
            f"It derives from {', '.join(bases)}." * bool(bases),
            "\n".join(members(thing).values()),
        ]
    else:
        parts += [
            f"`{heading(node, name) if isinstance(node, ast.FunctionDef) else ast.unparse(node)}`",
            text_of(body, at),
        ]
    return "\n\n".join(filter(None, parts))


def undocumented():
    return [name for name in sdk.__all__ if not text_of(*definition(sdk.__name__, name))]


def page():
    names = sorted(sdk.__all__, key=str.lower)
    index = ",\n".join(f"[`{name}`](#{name.lower()})" for name in names)
    return "\n\n".join([HEAD.rstrip(), index, *map(section, names)]) + "\n"


if __name__ == "__main__":
    TARGET.write_text(page(), "utf-8")
    sys.exit(f"These have no docstring: {', '.join(undocumented())}" if undocumented() else 0)
