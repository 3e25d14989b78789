"""Read JSON and YAML files, whatever saved them, into data that knows its lines."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from cutwright.basics import limits
from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.fields.documents.files import decode, label, read_bytes
from cutwright.fields.documents.json_text import parse_json, parse_plain_json
from cutwright.fields.source import Placed

__all__ = ["parse_document", "read_document", "read_placed_document"]


def parse_document(text: str, name: str) -> Any:
    """Parse JSON or YAML. Maps remember their lines in `name`. Raises InputError."""
    try:
        return _parse(text, name)
    except InputError as error:
        raise _unreadable(error) from None


def _unreadable(error: InputError) -> InputError:
    return InputError(*(Fault(fault, "unreadable") for fault in error.faults))


def _parse(text: str, name: str) -> Any:
    if text.lstrip().startswith(("{", "[", "//", "/*")):
        try:
            return parse_json(text, name)
        except InputError:
            if name.lower().endswith(".json") or text.lstrip("{[ \t\r\n").startswith(('"', "/")):
                raise
    from cutwright.fields.documents.yaml_text import parse_yaml

    return parse_yaml(text, name)


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a plan, or any JSON object that a program wrote, as plain data. Raises InputError."""
    name = label(Path(path))
    try:
        document = parse_plain_json(decode(read_bytes(Path(path), limits.PLAN_BYTES), name).text, name)
    except InputError as error:
        raise _unreadable(error) from None
    if not isinstance(document, dict):
        raise InputError(f"{name}: this JSON is not an object, as a plan is.")
    return document


def read_placed_document(path: Path, what: str) -> Placed:
    """Read a plan that a person may have written, in JSON or YAML. `what` is its faults' path. Raises InputError."""
    name = label(path)
    with about(what):
        text = decode(read_bytes(path, limits.PLAN_BYTES), name).text
        # Lines cost time and memory, and nobody edits a huge plan by hand.
        document = read_document(path) if len(text) > limits.YAML_BYTES else parse_document(text, name)
        if not isinstance(document, dict):
            raise InputError(f"{name}: this is no plan, which is a map with a list of runs.")
    return Placed(document, name, getattr(document, "places", None))
