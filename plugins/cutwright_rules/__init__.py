"""The built-in rule types."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cutwright

if TYPE_CHECKING:
    from cutwright.sdk import Rule


@cutwright.hookimpl
def rule_types() -> list[type[Rule]]:
    from cutwright_rules.places import MarginRule, NotBesideRule, PositionRule
    from cutwright_rules.rules import ApartRule, AtLeastRule, AtMostRule, NeedsRule, OnlyOnRule

    return [AtMostRule, ApartRule, OnlyOnRule, AtLeastRule, NeedsRule, MarginRule, PositionRule, NotBesideRule]
