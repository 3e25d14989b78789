"""`cutwright explain`."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.audit.explain import explain
from cutwright.audit.record import well_formed
from cutwright.cli.trail_flags import add_trail_arguments, read_trail_source
from cutwright.fields.source import listed
from cutwright.report.text import counted, number, printable

_MOST_REFUSALS = 12
Part = Mapping[str, Any]


def add_arguments(parser: ArgumentParser) -> None:
    add_trail_arguments(parser)
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--run", metavar="N", type=int, help="explain this run, counted from 1")
    subject.add_argument("--order", metavar="ID", help="explain this order")
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def run(arguments: Namespace) -> int:
    answer = explain(read_trail_source(arguments), run=arguments.run, order=arguments.order)
    if arguments.json:
        print(json.dumps(answer, indent=1))
        return 0
    with well_formed(str(arguments.trail)):
        text = "\n".join(map(printable, _lines(answer)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0


def _lines(answer: Part) -> Iterator[str]:
    plan, order = answer["plan"], answer["order"]
    yield f"Solved {answer['solved_at']}: {plan['status']} ({plan['stop_reason']}), cost {_terms(plan['cost'])}."
    yield f'The plan was put together by {plan["proposer"]} in phase "{plan["phase"]}" (line {plan["line"]}).'
    if order:
        yield ""
        runs = counted(len(answer["runs"]), "run")
        yield f"Order {order['id']}: {order['produced']:,} made of {order['quantity']:,}, in {runs}."
        if order["shadow_price"] is not None:
            yield f"  Its shadow price is {_money(order['shadow_price'])} a piece."
    for each in answer["runs"]:
        yield ""
        yield from _run(each, answer["unit"])
    if answer["rules"]:
        yield from ("", "Rules that pricing obeyed", *map(_rule, answer["rules"]))
    yield from ("", "Refused patterns" if answer["refusals"] else "No pattern with these orders was refused.")
    for refusal in answer["refusals"][:_MOST_REFUSALS]:
        yield f"  {refusal['plugin']} refused {counted(refusal['patterns'], 'pattern')}: {refusal['reason']}"
        yield from (f"    {_pieces(e['counts'])} on {e['stock']} (line {e['line']})" for e in refusal["examples"])
    if more := answer["refusals"][_MOST_REFUSALS:]:
        yield f"  and {counted(len(more), 'more reason')}, which --json lists."


def _run(run: Part, unit: str) -> Iterator[str]:
    amount = f"{run['count']:,} x" if "count" in run else f"{number(run['length'], 3, unit)} of"
    yield f"Run {run['run']}: {amount} {run['stock']}, cut into {_pieces(run['counts'])} (line {run['line']})"
    origin = f'by {run["proposer"]} in phase "{run["phase"]}", as {run["pattern"]} (line {run["accepted_line"]})'
    yield f"  Proposed  {origin}"
    if run["prices"] is None:
        yield "  Prices    none: it was not chosen by prices"
    else:
        yield f"  Prices    {', '.join(f'{order} {_money(price)}' for order, price in run['prices'].items())}"
    worths = {"those prices": run["worth"], "the plan's shadow prices": run["shadow_worth"]}
    if stated := [f"{_money(worth)} at {prices}" for prices, worth in worths.items() if worth is not None]:
        scarce = f", plus {_money(run['stock_price'])} for its scarcity" if run["stock_price"] else ""
        yield f"  Worth     {' and '.join(stated)}; one stock cut so costs {_money(run['pattern_cost'])}{scarce}"
    yield f"  Cost      {_terms(run['cost'])}"
    if "knives_moved" in run:
        yield f"  Knives    {run['knives_moved']} moved"
    if run["broken_rules"]:
        yield f"  Breaks    {', '.join(run['broken_rules'])}"
    for note in run["notes"]:
        said = ", ".join(f"{key} {value}" for key, value in note.items() if key not in ("event", "pattern", "line"))
        yield f"  Noted     {note['event']}: {said} (line {note['line']})"


def _rule(rule: Part) -> str:
    if "apart" in rule:
        meaning = "keeps apart " + " | ".join(listed(group) for group in rule["apart"] if group)
    elif rule["at_most"]:
        meaning = f"allows a pattern {counted(rule['at_most'], 'piece')} of {listed(rule['orders'])}"
    else:
        meaning = f"bars {listed(rule['orders'])}"
    soft = "" if rule["penalty"] is None else f", or charges {_money(rule['penalty'])}"
    return f'  "{rule["rule"]}" on {listed(rule["stocks"])}: {meaning}{soft} (line {rule["line"]})'


def _money(amount: float) -> str:
    return number(float(amount), 2) if abs(float(amount)) >= 100 else f"{float(amount):z.4g}"


def _terms(cost: Mapping[str, float]) -> str:
    terms = " + ".join(f"{name} {_money(amount)}" for name, amount in cost.items() if name != "total")
    return f"{_money(cost['total'])} = {terms}"


def _pieces(counts: Mapping[str, int]) -> str:
    return " + ".join(f"{n} x {order}" for order, n in counts.items())
