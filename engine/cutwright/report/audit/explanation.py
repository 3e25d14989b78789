"""The answer of `explain`, in a planner's words. Every amount in it is money, or stocks where a job counts those."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from cutwright.model.mill_fields import show_weight
from cutwright.report.audit import words
from cutwright.report.audit.words import Clock, Part, money
from cutwright.report.text import counted, number

_MOST_LISTED, _MOST_LATE = 12, 3
_NOT_MONEY = ("price", "dual", "value", "worth")
"""A plugin's note may hold what steered its search, under such names."""


def explanation(answer: Part) -> Iterator[str]:
    plan, clock = answer["plan"], Clock(answer)
    caller = f" for {answer['caller']}" if answer["caller"] else ""
    when = f"{answer['solved_at'][:19].replace('T', ' ')} UTC{caller}"
    yield f"Solved {when}: {plan['status']} ({plan['stop_reason']}), cost {words.cost_terms(plan['cost'])}."
    if answer["costs_in"] == "stocks":
        yield "The job has no prices, so costs are counted in stocks."
    if answer["why_not"]:
        yield from ("", *_why_not(answer["why_not"], answer))
        return
    yield f'The plan was put together by {plan["proposer"]} in phase "{plan["phase"]}" (line {plan["line"]}).'
    if answer["order"]:
        yield from ("", *_order(answer, clock))
    for late in answer["late"] if len(answer["late"]) <= _MOST_LATE else ():
        yield from ("", words.late_heading(late, clock))
        yield f"  Before that, on {late['machine'] or 'its machine'}:"
        yield from (f"  {when}  {what}" for when, what in words.late_steps(late, clock))
    if len(answer["late"]) > _MOST_LATE:
        yield from ("", *(words.late_heading(late, clock) for late in answer["late"]))
        yield "--order says what ran before each."
    for run in answer["runs"]:
        yield from ("", *_run(run, answer["unit"], clock))
    yield from _rules(answer)
    yield from _refusals(answer)


def _order(answer: Part, clock: Clock) -> Iterator[str]:
    order, what_if = answer["order"], answer["what_if"]
    made, times = order["produced"], order["times"]
    wanted = f"for {show_weight(Fraction(order['weight']))}" if "weight" in order else f"of {order['quantity']:,}"
    yield f"Order {order['id']}: {made:,} made {wanted}, in {counted(len(answer['runs']), 'run')}."
    if made:
        yield f"  Cost      {money(order['cost'])}, or {money(order['cost'] / made)} a piece: its runs' cost, by size"
        shared = "; ".join(f"{each['order']} ({words.run_numbers(each['runs'])})" for each in order["shares_with"])
        yield f"  Shares    {f'stock with {shared}' if shared else 'no stock with another order'}"
    if times and times["finished"] is not None:
        due = "" if times["due"] is None else f", and due at {clock(times['due'])}"
        yield f"  Finished  {clock(times['finished'])}{due}"
    for limit in order["limits"]:
        name = f"stock {limit['stock']} is used up" if "stock" in limit else f"{limit['limit']} is reached"
        where = f", in {words.run_numbers(limit['runs'])}" if limit["runs"] else ""
        yield f"  Limit     {name} ({number(limit['value'], 3)}){where}"
    if what_if and "fault" in what_if:
        yield f"  What a piece more or fewer would cost was not worked out: {what_if['fault']}"
    elif what_if:
        yield from ("", "Planned again", *_base(what_if["base"], answer))
        yield f"  One piece more: {_outcome(what_if['one_more'])}"
        if what_if["one_fewer"]:
            yield f"  One piece fewer: {_outcome(what_if['one_fewer'])}"
        for each in what_if["without"]:
            binds = ", so it binds" if (each["difference"] or 0) < 0 else ""
            yield f"  Without {each['what']}: {_outcome(each)}{binds}"
        if what_if["not_tried"]:
            yield f"  Not tried without: {', '.join(what_if['not_tried'])}"


def _base(base: float | None, answer: Part) -> Iterator[str]:
    if base is not None and abs(base - answer["plan"]["objective"]) > 1e-9 * abs(base):
        yield f"  With nothing changed, the plan now comes to {money(base)}. The differences are from that."


def _outcome(outcome: Part) -> str:
    if outcome["fault"]:
        return f"no plan: {outcome['fault']}"
    change = outcome["difference"]
    told = f"costs {money(abs(change))} {'more' if change > 0 else 'less'}" if change else "costs the same"
    return f"the {'best plan' if outcome['proved'] else 'best plan found'} {told}"


def _why_not(question: Part, answer: Part) -> Iterator[str]:
    yield f"Why not {words.pieces(question['counts'])}?"
    yield from _base(question["base"], answer)
    for each in question["stocks"][: 2 * _MOST_LISTED]:
        yield f"  On {each['stock']}"
        if each["refused_by"]:
            who = {"geometry": "It does not fit", "policy": "The policy refuses it", "quantity": "It makes too many"}
            verdict = who.get(each["refused_by"], f"The {each['refused_by']} refuses it")
            yield f"    {'It cannot be cut' if each['refused_by'] == 'stock' else verdict}: {each['reason']}."
        if each["rearranged"]:
            yield f"    Laid out as {', '.join(p['order'] for p in each['rearranged']['pieces'])}, it is allowed."
        if each["runs"]:
            yield f"    The plan does cut these pieces together, in {words.run_numbers(each['runs'])}."
        elif plan := each["plan"]:
            total = "" if plan["fault"] else f", or {money(plan['cost'])} in all."
            yield f"    With a run of {words.amount(plan, answer['unit'])} {each['stock']}, {_outcome(plan)}{total}"
        elif not each["refused_by"] or each["rearranged"]:
            yield f'    Nothing refuses it. To see its cost, end the pattern with "on {each["stock"]}".'
    if more := question["stocks"][2 * _MOST_LISTED :]:
        yield f"  and {counted(len(more), 'more stock')}, which --json lists."


def _run(run: Part, unit: str, clock: Clock) -> Iterator[str]:
    cut = f"{words.amount(run, unit)} {run['stock']}, cut into {words.pieces(run['counts'])}"
    yield f"Run {run['run']}: {cut} (line {run['line']})"
    if "start" in run:
        yield f"  When      {clock.span(run['start'], run['end'])}" + (
            f" on {run['machine']}" if run["machine"] else ""
        )
    origin = f'by {run["proposer"]} in phase "{run["phase"]}", as {run["pattern"]} (line {run["accepted_line"]})'
    yield f"  Proposed  {origin}"
    yield f"  Cost      {words.cost_terms(run['cost'])}"
    made = (f"{n:,} of {order} at {money(run['shares'][order] / n)} each" for order, n in run["made"].items() if n)
    yield f"  Makes     {', '.join(made)}"
    if "knives_moved" in run:
        yield f"  Knives    {run['knives_moved']} moved"
    if run["broken_rules"]:
        yield f"  Breaks    {', '.join(run['broken_rules'])}"
    for note in run["notes"]:
        hidden = ("event", "pattern", "line", *(key for key in note if any(word in key for word in _NOT_MONEY)))
        said = ", ".join(f"{key} {value}" for key, value in note.items() if key not in hidden)
        yield f"  Noted     {note['event']}: {said} (line {note['line']})"


def _rules(answer: Part) -> Iterator[str]:
    if answer["rules"]:
        yield from ("", "Rules that the search obeyed")
    for rule in answer["rules"]:
        yield f'  "{rule["rule"]}" on {words.stocks(rule)}: {words.rule_meaning(rule)} (line {rule["line"]})'
    if answer["learned"]:
        yield from ("", "What the search made of the vetoes")
    for rule in answer["learned"][:_MOST_LISTED]:
        source = "A veto says that it" if rule.get("stated") else "It seems that a veto"
        yield f"  {source} {words.restriction(rule)} on {words.stocks(rule)} (line {rule['line']})"
    if more := answer["learned"][_MOST_LISTED:]:
        yield f"  and {len(more):,} more, which --json lists."


def _refusals(answer: Part) -> Iterator[str]:
    yield from ("", "Refused patterns" if answer["refusals"] else "No pattern with these orders was refused.")
    for refusal in answer["refusals"][:_MOST_LISTED]:
        yield f"  {refusal['plugin']} refused {counted(refusal['patterns'], 'pattern')}: {refusal['reason']}"
        for example in refusal["examples"]:
            yield f"    {words.pieces(example['counts'])} on {example['stock']} (line {example['line']})"
    if more := answer["refusals"][_MOST_LISTED:]:
        yield f"  and {counted(len(more), 'more reason')}, which --json lists."
