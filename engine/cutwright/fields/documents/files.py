"""From a path to text: the one place that opens and decodes input."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cutwright.basics import limits
from cutwright.basics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x1a]")


class Decoded(NamedTuple):
    """A file's text with plain line ends, and a note if its encoding had to be guessed."""

    text: str
    notes: tuple[str, ...] = ()


def label(path: Path) -> str:
    """A path for messages: short if it is under the working folder."""
    name = str(path).removeprefix(os.getcwd() + os.sep)
    return name.encode(errors="replace").decode()


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Raises InputError if the file cannot be read or is too large."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{label(path)}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{label(path)}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if too_large or len(content) > limit:
        raise InputError(f"{label(path)}: the file is larger than the limit of {limit // limits.MB} MB. Split it.")
    return content


def decode(
    content: bytes, name: str, encoding: str | None = None, familiar: Callable[[str], bool] | None = None
) -> Decoded:
    """Decode by the file's byte-order mark, else by `encoding`, else as UTF-8, else by a guess that is noted.

    `familiar` tells whether a text has words that the file should have, which settles the guess.
    """
    notes: tuple[str, ...] = ()
    encoding = next((codec for mark, codec in _MARKS if content.startswith(mark)), encoding) or _unicode(content)
    if encoding is None:
        from cutwright.fields.documents.code_pages import decode_legacy

        text, guessed = decode_legacy(content, familiar)
        notes = (f"{name}: it is not UTF-8, and was read as {guessed}. If names look wrong, give --encoding.",)
    else:
        text = _decode_as(content, encoding, name)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if len(_CONTROL.findall(text, 0, 1000)) > 2:
        raise InputError(f"{name}: this is neither text nor a workbook. Save it as CSV, XLSX, JSON or YAML.")
    text = text.replace("\0", "")
    if text.lstrip().startswith("```"):  # copied from a chat or a README
        text = re.sub("(?m)^```.*$", "", text)
    if not text.strip():
        raise InputError(f"{name}: the file is empty.")
    return Decoded(text, notes)


def _decode_as(content: bytes, encoding: str, name: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding.removesuffix('-sig')} text. Save it as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(f'--encoding: "{encoding}" is not known. Try utf-8, cp1252 or cp1251.') from None


def _unicode(content: bytes) -> str | None:
    """The Unicode encoding of a file with no mark. UTF-16 shows in the zero half of each digit and separator."""
    head = content[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 32:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"
