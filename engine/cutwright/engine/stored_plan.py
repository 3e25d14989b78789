"""Make a Plan of a stored document again, so that it can be written in any format.

Nothing false may be printed, and no writer may meet a field of the wrong shape. So the plan is verified, and all that
follows from its runs is worked out anew. What only the search knew, such as the bound, is taken from the document.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

from cutwright.audit.verify import verify_plan
from cutwright.basics.errors import InputError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.engine.evaluating import evaluate_prepared, locked_count, runs_document
from cutwright.engine.given_plan import check_belongs, read_given_runs
from cutwright.fields.source import place_of
from cutwright.model.plan import Plan
from cutwright.preparation.prepared import Prepared
from cutwright.problem.pattern import Run
from cutwright.problem.validity import make_pattern
from cutwright.search.previous.changes import charging_changes

_CLAIMS: Mapping[str, type | tuple[type, ...]] = {
    "name": str, "status": str, "stop_reason": str, "lower_bound": (int, float), "gap": (int, float),
    "bound_basis": str, "effort": (int, float), "certificate": dict, "shadow_price": (int, float), "policy": dict,
    "previous": list, "pinned_runs": list, "trail_hash": str,
}  # fmt: skip
"""What cannot be worked out from the runs, and its type."""
_LATER = frozenset({"attributes", "cycles", "cuts", "cut_length"})
"""Fields that earlier releases did not write. A plan that gained them would no longer be its trail's."""


def restore(prepared: Prepared, stored: Mapping[str, Any]) -> Plan:
    """A plan that states no cost, or that came from `evaluate`, is evaluated. Raises InputError or PluginError."""
    if "cost" not in stored or "status" not in stored or "breaches" in stored:
        return evaluate_prepared(prepared, stored)
    check_belongs(prepared.problem.job, stored)
    given, locked = read_given_runs(prepared.problem, stored), locked_count(stored)
    try:
        problem = charging_changes(prepared.problem, stored.get("previous"))
        verify_plan(problem, stored, check_bound=False)
        plain = json.loads(json.dumps(stored, allow_nan=False))
    except (VerificationError, TypeError, ValueError, RecursionError) as fault:
        place = place_of(stored)
        sentence = (
            f"the plan does not hold: {fault}. If it was edited, cost it anew with evaluate. "
            "If plugins took part in it, name them again."
        )
        raise InputError(Fault(f"{place}: {sentence}" if place else sentence, "invalid", "plan")) from None
    runs = [
        Run(make_pattern(problem, run.stock, run.layout, run.pattern or f"run-{run.number}"), run.count)
        for run in given
    ]
    said = plain.get("warnings")
    warnings = [line for line in said if isinstance(line, str)] if isinstance(said, list) else []
    fresh = runs_document(problem, runs, locked, ())
    fresh["stop_reason"] = "stored"
    document = _merged(plain, fresh) | {"warnings": warnings}
    if document["lower_bound"] is None or document["gap"] is None:
        bound, value = document["lower_bound"], document["objective"]
        document["gap"] = None if bound is None else (value - bound) / max(abs(value), 1e-9)
    if not _reads_alike(document["policy"], fresh["policy"]):
        document["policy"] = fresh["policy"]
    if document != plain:
        document.pop("trail_hash", None)
    return Plan(problem.job, document)


def _reads_alike(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> bool:
    """Whether the stored policy is resolved, as an earlier release wrote it, with perhaps fewer keys."""
    return all(
        value.items() <= fresh.get(key, {}).items() if isinstance(value, dict) else value == fresh.get(key)
        for key, value in stored.items()
    )


def _merged(stored: Any, fresh: Any, key: str = "") -> Any:
    if key in _CLAIMS:
        return stored if isinstance(stored, _CLAIMS[key]) else fresh
    if key == "cuts" and isinstance(stored, list) and isinstance(fresh, list):
        return stored  # they are verified, and the floor may have them already
    if isinstance(stored, dict) and isinstance(fresh, dict) and key not in ("cost", "attributes"):
        known = {
            name: _merged(value, fresh.get(name), name)
            for name, value in stored.items()
            if name in fresh or (name in _CLAIMS and isinstance(value, _CLAIMS[name]))
        }
        left_out = _LATER if _LATER.isdisjoint(stored) else ()
        return known | {name: value for name, value in fresh.items() if name not in stored and name not in left_out}
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        return [_merged(old, new) for old, new in zip(stored, fresh, strict=True)]
    numbers = all(type(value) in (int, float) for value in (stored, fresh))
    return stored if numbers and math.isclose(stored, fresh, rel_tol=1e-12) else fresh
