"""An order's attributes, which are any JSON data, as cells and as words."""

from __future__ import annotations

import json
from typing import Any

from cutwright.model.records import Order


def attribute_cell(value: Any) -> str | int | float | None:
    """Text and numbers stay what they are. Anything else is written as in JSON."""
    plain = value is None or (isinstance(value, str | int | float) and not isinstance(value, bool))
    return value if plain else json.dumps(value, ensure_ascii=False)


def attribute_phrases(order: Order) -> list[str]:
    """Such as "customer: Acme"."""
    return [f"{name}: {attribute_cell(value)}" for name, value in order.attributes.items()]
