"""The flags that a message advises: written so that a shell takes them as they stand, and read back as options."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

ALL_ROWS = range(1, 10**9 + 1)

_FLAG = r"--(column|kind|unit|decimal|dates|sheet|rows) ((?:\"[^\"]*\"|'[^']*'|[^\s\"',;]|,(?=[0-9]))+?)"
_ONE = re.compile(_FLAG + r"(?=[,.;:)]{0,2}(?:\s|$))")
_NO_VALUES = frozenset(("says", "if", "with", "to", "or", "and", "plans"))


def flag(name: str, value: Any) -> str:
    """`--name value`, in quotes where a shell or the sentence's punctuation would change it."""
    text = str(value)
    if re.fullmatch(r"[\w+=/.-]*[\w=]", text) or name == "rows":
        return f"--{name} {text}"
    return f"--{name} {shlex.quote(text)}" if re.search(r'["$`\\!]', text) else f'--{name} "{text}"'


def column_flag(field: str, *headers: Any) -> str:
    return flag("column", f"{field}={'+'.join(map(str, headers))}")


def rows_without(unwanted: Collection[int], read: Sequence[range]) -> str:
    """The `--rows` that leaves these out of those that are `read`, or of all."""
    spans = []
    for span in read or [ALL_ROWS]:
        gaps = [span.start - 1, *sorted(row for row in set(unwanted) if row in span), span.stop]
        spans += [(gap + 1, after - 1) for gap, after in pairwise(gaps) if after > gap + 1]
    return flag("rows", ",".join(f"{a}-" if b == ALL_ROWS[-1] else str(a) if a == b else f"{a}-{b}" for a, b in spans))


def choices_in(message: str) -> list[dict[str, Any]]:
    """Each run of flags in a message is one way to answer it: its `flags`, and the same as `load_job`'s `options`."""
    choices: list[dict[str, Any]] = []
    end = -2
    for found in _ONE.finditer(message):
        if found[2] in _NO_VALUES:
            continue
        if found.start() > end + 1:
            choices.append({"flags": "", "options": {}})
        end, choice, value = found.end(), choices[-1], re.sub(r"\"([^\"]*)\"|'([^']*)'", r"\1\2", found[2])
        choice["flags"] = f"{choice['flags']} {found[0]}".strip()
        if found[1] == "column":
            field, _, header = value.partition("=")
            choice["options"].setdefault("columns", {})[field] = header
        else:
            choice["options"][found[1]] = value
    return choices
