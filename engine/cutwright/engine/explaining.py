"""Explain a plan from its trail, searching again for what the trail cannot say."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from cutwright.audit.explain import explain_trail
from cutwright.audit.options import TrailSource
from cutwright.audit.record import well_formed
from cutwright.basics.errors import CutwrightError, InputError
from cutwright.engine.what_if import WhatIf, order_costs
from cutwright.engine.why_not import read_pattern
from cutwright.engine.why_not import why_not as ask_why_not
from cutwright.preparation.prepared import load_registry


def explain(
    trail: TrailSource,
    *,
    run: int | None = None,
    order: str | None = None,
    why_not: str | Mapping[str, int] | None = None,
    plugins: Iterable[object] = (),
    time_limit: float | None = None,
) -> dict[str, Any]:
    """Explain one run, counted from 1, or one order, or why a pattern is not cut, or else the whole plan, as JSON data.

    `why_not` is text such as "2 x A + B on PM1", or maps orders to pieces. It and `order` plan again a few times, with
    the solve's `plugins`: each time for about a second, or for `time_limit` seconds. With 0, `order` does not search.
    Raises VerificationError if the trail does not hold, and InputError if it has no such run or order.
    """
    if why_not is not None and (run is not None or order is not None):
        raise InputError("a pattern is given beside a run or an order. Ask about one at a time.")
    least_ok = isinstance(time_limit, int | float) and (time_limit > 0 or (time_limit == 0 and why_not is None))
    if time_limit is not None and not (least_ok and time_limit < math.inf):
        raise InputError("the time limit must be a number of seconds: above 0 for a pattern, and otherwise from 0 up.")
    record, answer = explain_trail(trail, run, order)
    if why_not is None and (order is None or time_limit == 0):
        return answer
    registry = load_registry(plugins)
    pattern = None if why_not is None else read_pattern(record, why_not)
    try:
        with well_formed(record.path):
            what_if = WhatIf(record, registry, time_limit)
        if pattern:
            answer["why_not"] = ask_why_not(record, what_if, *pattern)
        else:
            answer["what_if"] = order_costs(what_if, answer)
    except CutwrightError as error:
        if pattern:
            raise
        answer["what_if"] = {"fault": str(error)}  # what the trail itself says is worth having all the same
    return answer
