"""A fault as a sentence for people, and as a record for programs."""

from __future__ import annotations

import re
from typing import Self, TypedDict

_IN_A_FILE = re.compile(
    r"""(?P<file>(?:(?!:\ ).)+?) (?P<sheet>,\ sheet\ .+?)?
    (?:,\ (?:line|row)\ (?P<line>\d+) (?:,\ column\ \w+)?)? :\ """,
    re.VERBOSE,
)
_FILE_NAME = re.compile(r"[/\\]|\.\w{1,5}$")
_FLAG_OR_KEY = re.compile(r"--[a-z-]+(?=[ :])|[a-z_]+\[\d+\](?=: )")


class ProblemDict(TypedDict):
    """One thing that is wrong with an input, or one breach of a plan.

    `path` leads to the value, as in `orders[3].width` or `policy.limits.kerf`. A fault of a whole input has that
    input's name, such as `job`, `plan` or `--out`. `line` is a table's row.
    """

    code: str
    path: str
    file: str | None
    line: int | None
    message: str


class Fault(str):
    """A fault's sentence that knows its `code` and its `path`. It stays one wherever it is passed on."""

    code: str
    path: str

    def __new__(cls, sentence: str, code: str = "invalid", path: str = "") -> Self:
        fault = super().__new__(cls, sentence)
        fault.code, fault.path = code, path
        return fault


def problem_of(fault: str) -> ProblemDict:
    """A sentence opens with its place: a file and its line or row, a flag, or a key. The record is read from that."""
    code, path = (fault.code, fault.path) if isinstance(fault, Fault) else ("invalid", "")
    file, line = None, None
    place = None if fault.startswith("--") else _IN_A_FILE.match(fault)
    if place and (place["line"] or place["sheet"] or _is_file(place["file"], path)):
        file, line = place["file"], int(place["line"]) if place["line"] else None
    elif not path and (named := _FLAG_OR_KEY.match(fault)):
        path = named[0]
    return {"code": code, "path": path, "file": file, "line": line, "message": str(fault)}


def _is_file(place: str, path: str) -> bool:
    """As against a key, or a sentence that has a colon in it."""
    return bool(_FILE_NAME.search(place)) and not path.endswith(place) and '"' not in place


def placed(fault: str, path: str) -> Fault:
    """The fault, at `path` unless it has a path of its own."""
    known = problem_of(fault)
    return Fault(fault, known["code"], known["path"] or path)
