"""opcut's parameters, alone or inside one of its results."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import Placed, place_of, quoted
from cutwright.io.tables.grid import Reading

_SETTINGS = ("cut_width", "min_initial_usage", "panels", "items")
_KEYS = {"height": "length", "can_rotate": "rotate"}


def from_opcut(document: Any, name: str, reading: Reading) -> dict[str, Any] | None:
    """Each of opcut's panels and items is a single one. Raises InputError for a setting that is not known."""
    if isinstance(document, Mapping) and {"params", "used"} <= document.keys():
        document = document["params"]
    if not isinstance(document, Mapping) or not {"panels", "items"} <= document.keys():
        return None
    for key in document:
        if key not in _SETTINGS:
            raise InputError(
                f"{place_of(document, key) or name}: opcut's setting {quoted(key)} is not known, so it cannot be "
                "applied. Remove it to plan without it."
            )

    def records(key: str, **fixed: int) -> list[Placed]:
        named = document[key]
        if not isinstance(named, Mapping) or not all(isinstance(entry, Mapping) for entry in named.values()):
            raise InputError(f"{place_of(document, key)}: opcut's {key} must map each name to a width and a height.")
        return [
            Placed({"id": label, **fixed, **{_KEYS.get(k, k): v for k, v in entry.items()}}, place_of(entry))
            for label, entry in named.items()
        ]

    reading.notes.append(f"{name}: read as opcut's parameters: one of each panel and item, and cut_width as the kerf.")
    if document.get("min_initial_usage") is False:
        reading.notes.append(f"{name}: min_initial_usage is off, but the least area of panels is used all the same.")
    return {
        "kind": "sheet",
        "stocks": records("panels", available=1),
        "orders": records("items", quantity=1),
        "policy": Placed({"limits": {"kerf": document.get("cut_width")}}, place_of(document, "cut_width")),
    }
