"""A plan's digest, which ties it to its trail."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

_encode = partial(json.dumps, ensure_ascii=False, separators=(",", ":"), default=str)
# Strings, punctuation and short whole numbers are canonical as Python writes them. Any other number is written anew.
_UP_TO_A_DOUBLE = re.compile(r'((?:"(?:[^"\\]++|\\.)*+"|-?\d{1,15}+(?![\d.e])|[^"\d-]++|-(?!\d))*+)([-+\d.e]*+)')


def plan_sha256(plan: Mapping[str, Any]) -> str:
    """Over the plan less its `trail_hash`, in the form of RFC 8785, so that any JSON library may store it anew."""
    text = _encode({key: value for key, value in plan.items() if key != "trail_hash"}, sort_keys=True)
    if not text.isascii():
        text = _encode(json.loads(text, object_pairs_hook=_in_utf16_order))
    text = _UP_TO_A_DOUBLE.sub(lambda found: found[1] + (found[2] and _as_javascript(float(found[2]))), text)
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def _in_utf16_order(members: list[tuple[str, Any]]) -> dict[str, Any]:
    return dict(sorted(members, key=lambda member: member[0].encode("utf-16-be", "surrogatepass")))


def _as_javascript(number: float) -> str:
    text = repr(number + 0.0)
    if "e" not in text:
        return text.removesuffix(".0")
    return format(Decimal(text), "f") if 1e-6 <= abs(number) < 1e21 else text.replace("e-0", "e-")
