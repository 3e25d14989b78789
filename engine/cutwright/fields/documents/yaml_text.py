"""YAML without its traps: `no`, `010` and `1:30` stay text for their field to read, and a repeated key is a fault.

The document is built from the parser's events, so no constructor runs and nothing recurses on the file's say.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.documents.json_text import too_deep
from cutwright.fields.documents.scalars import scalar
from cutwright.fields.source import Placed, quoted

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_INDENT = re.compile(r"^[ \xa0]*\xa0[ \xa0]*|(?<=[:,-])\xa0", re.MULTILINE)
_LETTERS_PER_VALUE = 50
"""Towards the limit on aliases, a long text counts as many values."""
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq"))}


def parse_yaml(text: str, name: str) -> Any:
    """Raises InputError for bad syntax, a repeated key, a tag, or input beyond the limits."""
    if len(text) > limits.YAML_BYTES:
        raise InputError(f"{name}: YAML may be at most {limits.YAML_BYTES // limits.MB} MB. Use JSON or a table.")
    if text.count("\n") + text.count(",") > limits.YAML_BREAKS:
        raise InputError(f"{name}: YAML may have at most {limits.YAML_BREAKS:,} lines and commas. Use JSON or a table.")
    text = _INDENT.sub(lambda found: " " * len(found[0]), text)  # pasted from a web page
    try:
        return _Builder(yaml.parse(text, _PARSER), name).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        if "nesting depth" in str(error.problem):
            raise too_deep(f"{name}, line {line + 1}") from None
        source = [*text.split("\n"), ""][line]
        hint = "Indent with spaces, not tabs." if "\t" in source else "Check its indentation, brackets and quotes."
        start = error.context_mark.line if error.context_mark else line
        context = f" ({error.context} from line {start + 1})" if start != line else ""
        raise InputError(f"{name}, line {line + 1}: this is not valid YAML: {error.problem}{context}. {hint}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{name}: this is not valid YAML: {str(error).splitlines()[0]}.") from None


class _Builder:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events, self.name = events, name
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliased = 0

    def document(self) -> Any:
        result = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, 1)
                if value is not None and result is not None:
                    raise InputError(f"{self.place(event)}: a second document starts here. Keep one to a file.")
                result = result if value is None else value
        return result

    def place(self, event: Any) -> str:
        return f"{self.name}, line {event.start_mark.line + 1}"

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if event.tag not in _TAGS:
            raise InputError(f"{self.place(event)}: the tag {quoted(event.tag)} is not allowed. Write plain data.")
        before = self.values
        self.values += 1
        if isinstance(event, yaml.ScalarEvent):
            self.values += len(event.value) // _LETTERS_PER_VALUE
            value = event.value if event.style or (event.tag or "").endswith(":str") else scalar(event.value)
        elif depth > limits.DEPTH:
            raise too_deep(self.place(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self.until_end()]
        else:
            value = self.mapping(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise InputError(f"{self.place(event)}: *{event.anchor} refers to no finished &{event.anchor} above it.")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            raise InputError(
                f"{self.place(event)}: aliases stand for more than {limits.ALIASED_VALUES:,} values, the limit."
            )
        return value

    def mapping(self, start: Any, depth: int) -> Placed:
        result = Placed(place=self.place(start))
        for event in self.until_end():
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{self.place(event)}: a key must be plain text.")
            if event.value in result:
                raise InputError(f"{self.place(event)}: the key {quoted(event.value)} is given twice. Keep one.")
            self.values += len(event.value) // _LETTERS_PER_VALUE
            result[event.value] = self.value(next(self.events), depth + 1)
            if (place := self.place(event)) != result.place:
                result.places[event.value] = place
        merged = result.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, Placed):
                raise InputError(f"{result.places.get('<<', result.place)}: << must be followed by a map.")
            for key, value in base.items():
                result.setdefault(key, value)
        return result
