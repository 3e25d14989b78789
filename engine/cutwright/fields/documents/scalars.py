"""The value of unquoted text in YAML or on the command line."""

from __future__ import annotations

import re
from typing import Any

from cutwright.fields.documents.json_text import whole_number
from cutwright.fields.source import Numeral

_WORDS = {"": None, "~": None, "null": None, "Null": None, "NULL": None, "true": True, "false": False}
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def scalar(text: str) -> Any:
    """Null, a flag or a number where JSON would write one so. All else stays text, for its field to read."""
    if text in _WORDS:
        return _WORDS[text]
    if found := _NUMBER.fullmatch(text):
        return Numeral.of(text) if found[1] or found[2] else whole_number(text)
    return text
