"""The audit as one HTML page that needs no other file, and runs no script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from html import escape
from importlib.resources import files
from typing import Any

from cutwright.audit.departures import settings
from cutwright.audit.findings import Examination
from cutwright.audit.lines import now
from cutwright.audit.record import Record, well_formed
from cutwright.fields.source import listed
from cutwright.report.audit import words
from cutwright.report.audit.words import Clock, Part, money
from cutwright.report.mill import tonnes, total_ordered
from cutwright.report.text import counted, named, number

_FIGURES = ("Run", "Cost", "Times", "Quantity", "Made", "Available", "Line")
_MOST_LATE = 25


class _Html(str):
    """Markup. All other text is escaped."""


def render(found: Examination, story: Part | None) -> bytes:
    """`story` is what `explain` says of the whole plan, if its trail holds."""
    title = _text(f"Audit of {found.job.name or 'a cutting plan'}")
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        f"<title>{title}</title><style>{style}</style></head><body>",
        f'<header><p class="muted">Checked {_moment(now())}</p><h1>{title}</h1>{_verdict(found)}</header><main>',
        _section("What was and was not confirmed", _findings(found)),
        _section("Inputs", _inputs(found)),
        _section("Policy", _policy(found)),
    ]
    if found.record and story:
        with well_formed(found.record.path):
            parts += [_section("Plugins", _plugins(found.record)), _section("Runs", _runs(story))]
            parts += [_section("Late orders", _late(story)), _section("Rules and refusals", _refusals(story))]
    else:
        absent = "Plugins, each run's origin and refusals are in the trail. None was given, or it was not confirmed."
        parts.append(_section("Provenance", [_paragraph(absent)]))
    return "\n".join([*parts, "</main></body></html>\n"]).encode()


def _verdict(found: Examination) -> str:
    if found.fault:
        return f'<p class="verdict no">The audit fails: {_text(found.fault)}</p>'
    if found.departures:
        changed = listed([departure.subject for departure in found.departures], 3)
        return f'<p class="verdict open">The plan is valid, but its policy departs in {_text(changed)}.</p>'
    if open_points := sum(not finding.confirmed for finding in found.findings) + (found.record is None):
        return f'<p class="verdict open">No fault was found, but {counted(open_points, "point")} went unconfirmed.</p>'
    return '<p class="verdict yes">The plan holds, and everything that it claims is confirmed.</p>'


def _findings(found: Examination) -> Iterator[str]:
    def mark(style: str, text: str) -> _Html:
        return _Html(f'<span class="mark {style}">{text}</span>')

    yes, unknown = mark("yes", "Confirmed"), mark("open", "Not confirmed")
    ranked = sorted(found.findings, key=lambda finding: not finding.confirmed)
    rows = [(yes if finding.confirmed else unknown, finding.subject, finding.text) for finding in ranked]
    if found.fault:
        rows.append((mark("no", "Failed"), "Fault", f"{found.fault} The checks ended here."))
    elif found.record is None:
        rows.append((unknown, "Trail", "No trail was given, so nothing shows who made the plan, or when."))
    yield _table(("Result", "Subject", "Finding"), rows)


def _inputs(found: Examination) -> Iterator[str]:
    job, plan, record = found.job, found.plan, found.record
    pieces = total_ordered(job.orders)
    ordered = f"{counted(len(job.orders), 'order')} for {pieces}"
    facts = {
        "Job": f"{job.kind}: {ordered}, from {counted(len(job.stocks), 'stock')}",
        "Job's hash": job.sha256(),
        "The plan claims": f"{plan.get('status')}, objective {_stated(plan.get('objective'))}, "
        f"lower bound {_stated(plan.get('lower_bound'))}",
        "Trail's hash": plan.get("trail_hash"),
    }
    if record:
        facts |= {
            "Solve began": _moment(record.started["timestamp"]),
            "Solve ended": f"{_moment(record.finished['timestamp'])} ({record.finished['stop_reason']})",
            "Asked for by": record.started.get("caller"),
            "Follows the trail": record.finished.get("follows"),
            "Signed with the key": record.signer,
            "Warnings": " ".join(map(str, plan.get("warnings", ()))),
        }
    yield _pairs((name, value) for name, value in facts.items() if value)

    def size(width: Fraction, length: Fraction | None) -> str:
        return " × ".join(job.show(side) for side in (length, width) if side)

    stocks = [
        (s.id, size(s.width, s.length), _stated(s.cost, ""), _stated(s.available, "no limit")) for s in job.stocks
    ]
    yield _folded("The stocks", _table(("Stock", "Size", "Cost", "Available"), stocks))
    orders = [
        (order.id, size(order.width, order.length), tonnes(order.weight) or f"{order.quantity:,}")
        for order in job.orders
    ]
    yield _folded("The orders", _table(("Order", "Size", "Quantity"), orders))


def _policy(found: Examination) -> Iterator[str]:
    if found.departures:
        yield "<h3>Departures</h3>"
        yield _table(("Setting", "Asked for", "In the plan"), found.departures)
    elif found.departures is not None:
        yield _paragraph("The plan departs in nothing from the policy that was asked for.")
    elif not found.fault:
        yield _paragraph("There was no policy of the job's own, or given, to compare the plan's with.")
    if found.policy:
        yield "<h3>What the plan was checked against</h3>"
        yield _pairs(settings(found.policy))


def _plugins(record: Record) -> Iterator[str]:
    plugins = record.started["plugins"]
    own = [(plugin["name"], plugin["version"] or "not stated") for plugin in plugins if not plugin["built_in"]]
    yield (
        _pairs((f"Site plugin {name}", version) for name, version in own)
        if own
        else _paragraph("No site plugin took part.")
    )
    versions = {"cutwright": next((p["version"] for p in plugins if p["built_in"]), None), **record.started["runtime"]}
    built_in = ", ".join(plugin["name"] for plugin in plugins if plugin["built_in"])
    yield _pairs([("Built in", built_in), ("Versions", ", ".join(f"{name} {v}" for name, v in versions.items()))])


def _runs(story: Part) -> Iterator[str]:
    plan, clock = story["plan"], Clock(story)
    timed = any("start" in run for run in story["runs"])
    counted_in = ", counted in stocks" if story["costs_in"] == "stocks" else ""
    yield _paragraph(f"The plan costs {words.cost_terms(plan['cost'])}{counted_in}.")
    yield _paragraph(f'It was put together by {plan["proposer"]} in phase "{plan["phase"]}" (line {plan["line"]}).')
    rows = [
        (
            run["run"],
            f"{words.amount(run, story['unit'])} {run['stock']}",
            words.pieces(run["counts"]) + "".join(f' (breaks "{rule}")' for rule in run["broken_rules"]),
            *([clock.span(run["start"], run["end"])] if timed else []),
            f"{run['proposer']}, {run['phase']}",
            run["accepted_line"],
            money(run["cost"]["total"]),
        )
        for run in story["runs"]
    ]
    yield _table(("Run", "Stock", "Pieces", *["When"] * timed, "Proposed by", "Line", "Cost"), rows)


def _late(story: Part) -> Iterator[str]:
    clock = Clock(story)
    for at, late in enumerate(story["late"]):
        heading = words.late_heading(late, clock)
        yield _folded(heading, _pairs(words.late_steps(late, clock))) if at < _MOST_LATE else _paragraph(heading)


def _refusals(story: Part) -> Iterator[str]:
    if story["rules"]:
        rules = [(rule["rule"], words.stocks(rule), words.rule_meaning(rule), rule["line"]) for rule in story["rules"]]
        yield _table(("Rule", "On", "What the search obeyed", "Line"), rules)
        yield "<h3>Refused patterns</h3>"
    rows = [
        (
            "the policy" if refusal["plugin"] == "limits" else refusal["plugin"],
            refusal["reason"],
            listed([f"{words.pieces(each['counts'])} on {each['stock']}" for each in refusal["examples"][:1]]),
            f"{refusal['patterns']:,}",
        )
        for refusal in story["refusals"]
    ]
    yield (
        _table(("Refused by", "Reason", "For example", "Times"), rows)
        if rows
        else _paragraph("No pattern was refused.")
    )


def _stated(figure: Any, absent: str = "none") -> str:
    """A plan that failed may hold anything."""
    try:
        return absent if figure is None else number(float(figure), 4)
    except (TypeError, ValueError, OverflowError):
        return "unreadable"


def _moment(timestamp: str) -> str:
    return f"{str(timestamp)[:19].replace('T', ' ')} UTC"


def _text(value: object) -> str:
    return value if isinstance(value, _Html) else escape(named(str(value)))


def _paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _section(title: str, parts: Iterable[str]) -> str:
    body = "".join(parts)
    return body and f"<section><h2>{title}</h2>{body}</section>"


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{_text(summary)}</summary>{content}</details>"


def _pairs(pairs: Iterable[tuple[str, object]]) -> str:
    rows = "".join(f"<tr><td>{_text(name)}</td><td>{_text(value)}</td></tr>" for name, value in pairs)
    return f'<table class="pairs">{rows}</table>'


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    styles = [' class="figure"' if name in _FIGURES else "" for name in columns]

    def row(tag: str, cells: Sequence[object]) -> str:
        return "".join(f"<{tag}{style}>{_text(cell)}</{tag}>" for cell, style in zip(cells, styles, strict=True))

    body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in rows)
    return f'<div class="scroll"><table><thead><tr>{row("th", columns)}</tr></thead><tbody>{body}</tbody></table></div>'
