"""Read the tokens that callers must send. No message here quotes one."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from cutwright.fields.documents.files import label, read_bytes
from cutwright.fields.source import quoted
from cutwright.service.refusals import refuse

_NAMED = re.compile(r"([^\s:=]{1,100})(?:\s*[:=]\s*|\s+)([!-~]+)")


def _without_mark(content: bytes) -> bytes:
    """Windows editors and shells save text with a byte-order mark, and some of them as UTF-16."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return (content + b"\0" * (len(content) % 2)).decode("utf-16", "replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)


def read_tokens(operators: bytes | None, named: Path | None) -> dict[str | None, bytes]:
    """The operator's own token, and those of a file that has a line `name: token` for each. Raises InputError."""
    tokens: dict[str | None, bytes] = {}
    if operators is not None:
        tokens[None] = _without_mark(operators).strip()
        if not re.fullmatch(rb"[^\x00-\x1f\x7f]+", tokens[None]):
            raise refuse("--token-file", "the token is empty or has several lines. For named tokens, use --tokens.")
    if named is None:
        return tokens
    lines = _without_mark(read_bytes(named)).decode(errors="replace").splitlines()
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            continue
        place, found = f"{label(named)}, line {number}", _NAMED.fullmatch(line)
        if not found or not found[1].isprintable() or "\ufffd" in found[1]:
            raise refuse("--tokens", f"{place}: write a name, a colon and a token in ASCII, each without spaces.")
        name, token = found[1], found[2].encode()
        if name in tokens:
            raise refuse("--tokens", f"{place}: {quoted(name)} has a token already. Give each name one.")
        if token in tokens.values():
            raise refuse("--tokens", f"{place}: this token is another caller's too. Give each its own.")
        tokens[name] = token
    if not tokens.keys() - {None}:
        raise refuse("--tokens", f"{label(named)}: there is no token in it. Write a line such as north: TOKEN.")
    return tokens
