"""The JSON Schema of a plan. It allows further fields, since plugins and later releases may add some."""

from __future__ import annotations

from typing import Any

from cutwright.fields.forms import Format, Unit, nullable
from cutwright.fields.settings import Record
from cutwright.io.schemas import Schema
from cutwright.model.plan import PLAN_FORMAT
from cutwright.model.records import Stock
from cutwright.problem.costing import BUILT_IN_TERMS, MACHINE_TERMS
from cutwright.problem.schedule import SCHEDULE_TERMS


def plan_schema(policy: Schema) -> Schema:
    """`policy` is the schema of a policy."""
    plan = _object(
        {
            "format": Format(PLAN_FORMAT).schema(),
            "kind": _text("The job's kind."),
            "unit": Unit().schema(),
            "status": {"enum": ["optimal", "feasible", "partial", "invalid"]},
            "stop_reason": _text("Why the search ended."),
            "objective": _number("What was minimised: cost.total, unless corrugator.scale_to_max_quantity is on."),
            "lower_bound": nullable(_number("No plan that the job allows has a lower objective.")),
            "cost": _cost(),
            "runs": _list(_run(), "In production order."),
            "orders": _list(_order(), "What is made of each order."),
        },
        name=nullable(_text("The job's name.")),
        start=_text("Timed plans: when minute 0 is, if the job says."),
        gap=nullable(_number("The objective less the lower bound, as a share of the objective.")),
        bound_basis={"enum": ["duals", "search", None], "description": "With duals, verify rechecks the bound."},
        costs_in={"enum": ["money", "stocks"], "description": "In stocks, the largest stock costs 1."},
        warnings=_list({"type": "string"}, "What is allowed, but may be a mistake."),
        totals=_totals(),
        locked_runs=_count("How many of the first runs were taken from an earlier plan."),
        pinned_runs=_list({"type": "integer"}, "The runs, counted from 1, that were pinned in the previous plan."),
        previous=_list(
            _object({"stock": _text("A stock's id."), "counts": _numbers("Order id → pieces; on a corrugator, outs.")}),
            "The patterns of the previous plan, which costs.plan_change spares.",
        ),
        breaches=_list(problem_schema(), "From evaluate: each limit, rule, veto or quantity that the plan breaks."),
        remnants=_list(Record(Stock).schema(), "The remnants kept, as stocks for a later job."),
        effort=_number("The work done, in the unit of search.effort."),
        certificate=nullable(
            _object({"bound": _number("What the duals prove."), "duals": _numbers("A price for each order's id.")})
        ),
        policy=_opened(policy) | {"description": "The resolved policy, in the job's unit."},
        job_sha256=_hash("Identifies the job's kind, unit, stocks and orders."),
        trail_hash=_hash("The hash of the trail's last line."),
    )
    needs = {"linear": ["count", "pieces"], "sheet": ["count", "pieces"], "corrugator": ["length", "lanes"]}
    plan["allOf"] = [
        {
            "if": {"properties": {"kind": {"const": kind}}},
            "then": {"properties": {"runs": {"items": {"required": keys}}}},
        }
        for kind, keys in needs.items()
    ]
    return plan


def problem_schema() -> Schema:
    """Of an error's records, and of a plan's breaches."""
    return _object(
        {
            "code": _text("What kind of thing is wrong."),
            "path": _text("Where, as in orders[3].width or runs[0].count."),
            "file": nullable(_text("The file, if it came from one.")),
            "line": nullable(_count("The file's line, or a table's row.")),
            "message": _text("A sentence for people."),
        }
    )


def _run() -> Schema:
    x, y = _number("Across the width, from the stock's corner."), _number("Sheets: along the length.")
    order = _text("An order's id.")
    piece = _object(
        {"order": order, "x": x},
        y=y,
        rotated={"type": "boolean", "description": "Sheets: its length lies along x."},
        angle=_number("Tilted pieces: degrees counter-clockwise about (x, y)."),
        weight=_number("Linear: in kg, if it is known."),
    )
    remnant = _object({"x": x, "width": _number("Its extent along x.")}, y=y, length=_number("Its extent along y."))
    parent = _object({"x": x, "width": _number("With the rewinder's edge trims.")})
    cut = _object({"stage": _count("0 for edge trim."), "x0": x, "y0": y, "x1": x, "y1": y})
    lane = _object({"order": order, "outs": _count("Blanks side by side.")}, pieces=_count("Blanks made."))
    return _object(
        {"pattern": _text("The pattern's id, as in the trail."), "stock": _text("A stock's id.")},
        count=_count("How many stocks are cut this way."),
        pieces=_list(piece, "Where each piece lies."),
        remnants=_list(remnant, "The offcuts that are kept."),
        parents=_list(parent, "Linear: the rolls that the rewinder slits into the pieces within their spans."),
        weight=_number("Linear: of all its pieces, in kg, if it is known."),
        cuts=_list(cut, "Guillotine cuts in sawing order, with the kerf on each line's far side."),
        trim=_number("The trim of one stock."),
        knives=_list({"type": "number"}, "Where the knives stand."),
        knives_moved=_count("Knives that did not stand there in this machine's run before."),
        broken_rules=_list({"type": "string"}, "The soft rules that the pattern breaks."),
        cost=_cost(),
        machine=nullable(_text("Timed plans: what cuts it.")),
        start=_number("Timed plans: when its setup begins, in minutes after the job's start."),
        end=_number("Timed plans: when it is done, in minutes."),
        length=_number("Corrugator: the length of web. On a roll: the length of each sheet that is cut from it."),
        cycles=_count("Sheets, with sheet.book: how many books the saw cuts."),
        lanes=_list(lane, "Corrugator: the orders side by side."),
        width=_number("Corrugator: the web's width."),
        material=nullable(_text("Corrugator: the board.")),
        side_trim=_number("Corrugator: the width that no lane takes."),
        speed=nullable(_number("Corrugator: length per minute.")),
        minutes=nullable(_number("Corrugator: running time.")),
    )


def _order() -> Schema:
    return _object(
        {"id": _text("An order's id."), "quantity": _count("Ordered; 0 if by weight."), "produced": _count("Made.")},
        min_quantity=_count("The fewest allowed, after tolerances. Not on an order by weight."),
        max_quantity=_count("The most allowed, after tolerances. Not on an order by weight."),
        shortage=_count("Pieces below min_quantity; by weight, the fewest that would make good shortage_weight."),
        weight=_number("By weight: the kg ordered."),
        min_weight=_number("By weight: the least allowed, in kg."),
        max_weight=_number("By weight: the most allowed, in kg."),
        shortage_weight=_number("By weight: the kg below min_weight."),
        produced_weight=_number("The kg made, if that is known."),
        shadow_price=nullable(_number("What one more piece, or by weight one more kg, would cost, by the LP.")),
        release=nullable(_number("Timed plans: when it may begin, in minutes after the job's start.")),
        due=nullable(_number("Timed plans: when it is due, in minutes.")),
        finished=nullable(_number("Timed plans: when its last run ends, in minutes.")),
        late=_number("Timed plans: the minutes by which it misses its due date."),
        attributes={"type": "object", "description": "The order's own, if it has any."},
    )


def _totals() -> Schema:
    share = {
        "site": nullable(_text("A site's name.")),
        "used": _number("Stocks cut; on a corrugator, and for a stock that is a roll, the length."),
        "cost": _number("The cost of these runs."),
    }
    stock = _object(
        {"id": _text("A stock's id."), **share},
        available=nullable(_number("How much there is.")),
        shadow_price=nullable(_number("What one more would be worth, by the LP.")),
    )
    stop = _object({"from": _number("In minutes."), "to": _number("In minutes.")})
    machine = _object(
        {"machine": nullable(_text("A machine's name.")), "open_orders": _count("The most that are open at once.")},
        available_from=_number("Timed plans: when it can begin, in minutes."),
        end=_number("Timed plans: when its last run ends, in minutes."),
        stops=_list(stop, "Timed plans: its stops until then."),
    )
    return _object(
        {
            "runs": _count("The number of runs."),
            "used": share["used"],
            "yield": _number("The share of the stock used that became pieces."),
            "trim": _number("The size that became neither pieces nor remnants."),
        },
        knives_moved=_count("Over all runs."),
        weight=_number("Linear: of all the pieces, in kg, if it is known."),
        trim_percent=_number("Corrugator: trim as a percentage of the area run."),
        average_width=_number("Corrugator: the web's width, weighted by length."),
        minutes=nullable(_number("Corrugator: running time.")),
        cuts=_count("Sheets: the saw's cuts, counted once for each book."),
        cut_length=_number("Sheets: the length of those cuts. With free cuts, that of the pieces' outlines."),
        cycles=_count("Sheets: how many books the saw cuts."),
        roll_length=_number("Sheets: the length taken from rolls."),
        bands=_list(
            _object({"band": _text("Its name."), "length": _number("In the job's unit."), "metres": _number("In m.")}),
            "Sheets: how much of each edge band the pieces take.",
        ),
        by_stock=_list(stock, "One entry for each stock."),
        end=_number("Timed plans: when the last run ends, in minutes after the job's start."),
        late_orders=_count("Timed plans: how many orders miss their due date."),
        by_machine=_list(machine, "Where time or open orders count: one entry for each machine that runs."),
        by_site=_list(_object(share), "One entry for each site."),
    )


def _cost() -> Schema:
    terms = {name: {"type": "number"} for name in (*BUILT_IN_TERMS, *SCHEDULE_TERMS, *MACHINE_TERMS, "plan_change")}
    return _object({"total": {"type": "number"}}, **terms) | _numbers("The total, and the terms that add up to it.")


def _opened(policy: Schema) -> Schema:
    """A plan's policy may hold the sections and rules of plugins that are not here."""
    rules = {"type": "array", "items": {"type": "object", "required": ["name"]}}
    return policy | {"properties": policy["properties"] | {"rules": rules}, "additionalProperties": True}


def _object(required: Schema, **optional: Any) -> Schema:
    return {"type": "object", "properties": required | optional, "required": list(required)}


def _list(item: Schema, description: str) -> Schema:
    return {"type": "array", "items": item, "description": description}


def _text(description: str) -> Schema:
    return {"type": "string", "description": description}


def _hash(description: str) -> Schema:
    return _text(description) | {"pattern": "^[0-9a-f]{64}$"}


def _number(description: str) -> Schema:
    return {"type": "number", "description": description}


def _numbers(description: str) -> Schema:
    return {"type": "object", "additionalProperties": {"type": "number"}, "description": description}


def _count(description: str) -> Schema:
    return {"type": "integer", "minimum": 0, "description": description}
