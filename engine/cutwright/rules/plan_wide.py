"""The rule that is about a whole plan, and not about one pattern."""

from __future__ import annotations

from typing import ClassVar

from attrs import frozen

from cutwright.fields.settings import setting
from cutwright.rules.rule import Rule
from cutwright.rules.selector import Selector


@frozen(kw_only=True)
class RunsAtMostRule(Rule):
    """Each chosen order is made in at most so many runs. A `penalty` is charged for each run over that."""

    key: ClassVar[str] = "runs_at_most"
    pieces: Selector = setting("selector", {}, "The orders that it bears on; all if absent.")
    runs_at_most: int = setting("count", description="The most runs that make one order.", positive=True, most=10**9)
