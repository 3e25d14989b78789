"""A resolved policy: typed sections whose sizes and rates are in the job's unit."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from attrs import field, frozen

from cutwright.basics.limits import QUANTITY
from cutwright.fields.settings import Record, setting
from cutwright.model.mill_fields import ExtentForm, GrammageForm
from cutwright.model.moments import DurationForm
from cutwright.model.sheet_fields import TrimForm
from cutwright.policy.banding import BANDING, Band, LengthRate
from cutwright.rules.rule import Rule

POLICY_FORMAT = "cutwright.policy/1"

_LINEAR, _SHEET, _CORRUGATOR = ("linear",), ("sheet",), ("corrugator",)
_SHEETS_ONLY, _LINEAR_ONLY = _LINEAR + _CORRUGATOR, _SHEET + _CORRUGATOR


def _limit(default: int | None, description: str, not_for: tuple[str, ...] = ()) -> Any:
    return setting("count", default, description, positive=True, most=QUANTITY, not_for=not_for)


@frozen(kw_only=True)
class Tolerance:
    """How far production may stray from an order's quantity, unless the order gives its own range."""

    under: Fraction = setting("share", 0, "The share of an order that may be left unmade.", most=1)
    over: Fraction = setting("share", 0, "The share of an order that may be made besides.", most=1000)


@frozen(kw_only=True)
class Costs:
    """What a plan pays for."""

    stock: Fraction | None = setting("rate", None, "Per unit of size, for stocks that give no cost.")
    trim: Fraction = setting("rate", 0, "Per unit of size that becomes neither piece nor remnant.")
    pattern_change: Fraction = setting("money", 0, "Per run, the first included.")
    plan_change: Fraction | None = setting("money", None, "Per run whose stock and pieces no previous run had.")
    slitter_change: Fraction = setting("money", 0, "Per knife moved.", not_for=_SHEET)
    stock_change: Fraction = setting("money", 0, "Per stock used at all; on a corrugator, per stock and material.")
    machine_hour: Fraction = setting("hourly", 0, "Per hour of corrugator time.", not_for=_LINEAR + _SHEET)
    overrun: Fraction = setting("money", 0, "Per piece above an order's quantity.")
    underrun: Fraction = setting("money", 0, "Per piece not made between min_quantity and quantity.")
    shortage: Fraction | None = setting("money", None, "Per piece below min_quantity; if absent, none is allowed.")
    lateness: Fraction | None = setting("hourly", None, "Per order and hour late; if absent, none may be late.")
    open_orders: Fraction | None = setting("money", None, "Per order that is open at each machine's peak.")
    order_spread: Fraction | None = setting("money", None, "Per run that passes over an open order.")
    cycle: Fraction | None = setting("money", None, "Per cycle of the saw: see sheet.book.", not_for=_SHEETS_ONLY)
    cut: Fraction | None = setting("money", None, "Per cut in each cycle of the saw.", not_for=_SHEETS_ONLY)
    cut_length: Fraction | None = setting(LengthRate(), None, "Per length sawn in each cycle.", not_for=_SHEETS_ONLY)
    freight: Mapping[str, Mapping[str, Fraction]] = setting(
        {str: {str: "money"}}, {}, "Site → destination → per piece. A missing lane cannot ship."
    )


@frozen(kw_only=True)
class Limits:
    """What the machine can do."""

    kerf: Fraction = setting("size", 0, "What a cut takes between neighbours.", not_for=_CORRUGATOR)
    edge_trim: Any = setting(TrimForm(), 0, "What comes off each edge.")
    """A Fraction, or an EdgeTrim."""
    max_trim: Fraction | None = setting("trim", None, "Per pattern: an area on a sheet, side trim on a corrugator.")
    min_width: Fraction | None = setting(
        "size", None, "The narrowest roll that the winder makes.", not_for=_LINEAR_ONLY
    )
    max_pieces: int | None = _limit(None, "Pieces per pattern. A parent roll counts as one.")
    max_orders: int | None = _limit(None, "Distinct orders per pattern.")
    min_run: Fraction | None = setting("stock amount", None, "The least count of a run; on a corrugator, its length.")
    run_multiple: int = _limit(1, "A run's count is a multiple of this.", _CORRUGATOR)
    max_patterns: int | None = _limit(None, "Runs per plan.")
    max_open_orders: int | None = _limit(None, "Orders that are begun and not finished, on each machine.")


@frozen(kw_only=True)
class Web:
    """The paper, which with a roll's size sets its weight."""

    grammage: Fraction | None = setting(GrammageForm(), None, "In grams per square metre.")
    thickness: Fraction | None = setting(ExtentForm(), None, "Of one layer, as it lies in the roll.")


@frozen(kw_only=True)
class Rewinder:
    """A second machine, which slits parent rolls from the winder into narrower ones."""

    max_width: Fraction | None = setting("size", None, "The widest parent roll.", positive=True)
    edge_trim: Fraction = setting("size", 0, "What comes off each edge of a parent roll.")
    max_pieces: int | None = _limit(None, "Pieces per parent roll.")
    cost: Fraction = setting("money", 0, "Per parent roll.")


@frozen(kw_only=True)
class Time:
    """How long a run takes, in minutes. Without this section, a plan is not timed."""

    per_stock: Fraction = setting(DurationForm(), 0, "For each stock that has no time.", not_for=_CORRUGATOR)
    per_run: Fraction = setting(DurationForm(), 0, "To set up each run, the first included.")
    per_knife: Fraction = setting(DurationForm(), 0, "For each knife moved.", not_for=_SHEET)


@frozen(kw_only=True)
class Remnants:
    """Which offcuts are kept, and what they are worth."""

    min_width: Fraction = setting("size", 0, "The least width of a remnant.", not_for=_CORRUGATOR)
    min_length: Fraction = setting("size", 0, "The least length of a sheet's remnant.", not_for=_LINEAR + _CORRUGATOR)
    value: Fraction = setting("share", 0, "The share of its stock's cost that it keeps.", most=1, not_for=_CORRUGATOR)


@frozen(kw_only=True)
class Sheet:
    """How sheets are cut."""

    cuts: str = setting(("guillotine", "free", "tilted"), "guillotine", "What cuts the machine can make.")
    stages: int | None = _limit(None, "The most stages of guillotine cuts.")
    trimming: bool = setting("flag", True, "Whether a last cut may trim a piece without counting as a stage.")
    first_cut: str = setting(("any", "along_length", "along_width"), "any", "The direction of the first stage.")
    book: int | None = _limit(None, "The most sheets that the saw cuts in one cycle; 1 if absent.")
    min_waste: Fraction | None = setting("size", None, "The narrowest waste that a cut may leave.")
    max_crosscut: Fraction | None = setting("size", None, "The longest cut of stage 2.", positive=True)
    min_strip: Fraction | None = setting("size", None, "The narrowest strip that stage 1 may make.")
    max_strip: Fraction | None = setting("size", None, "The widest strip that stage 1 may make.", positive=True)
    sizes: str | None = setting(("raw", "finished"), None, "Finished sizes include the edge bands; raw if absent.")


@frozen(kw_only=True)
class Corrugator:
    """The corrugator's knives and pace."""

    cutoff_knives: int = setting("count", 2, "How many orders can run side by side.", positive=True, most=3)
    speed: Fraction | None = setting("speed", None, "The top speed, as length per minute.", positive=True)
    max_cuts_per_minute: Fraction | None = setting("number", None, "Slows runs of short blanks.", positive=True)
    scale_to_max_quantity: bool = setting("flag", False, "Compare groups of runs as if each made its max_quantity.")


@frozen(kw_only=True)
class Search:
    """How a plan is looked for, and for how long."""

    strategy: str = setting("text", "auto", "auto, or one procedure alone.")
    time_limit: Fraction = setting("seconds", 10, "In seconds.", positive=True)
    gap: Fraction = setting("share", 0, "Stop once the plan is within this share of its lower bound.", most=1)
    seed: int = setting("count", 0, "Seeds every random choice.", most=2**63 - 1)
    threads: int = setting("count", 2, "How many threads search side by side.", positive=True, most=256)
    effort: Fraction | None = setting("number", None, "A limit in work done, alike on any machine.", positive=True)


SECTIONS: dict[str, type] = {
    "tolerance": Tolerance,
    "costs": Costs,
    "web": Web,
    "rewinder": Rewinder,
    "limits": Limits,
    "time": Time,
    "remnants": Remnants,
    "sheet": Sheet,
    "corrugator": Corrugator,
    "search": Search,
}
NOT_FOR = {
    "remnants": _CORRUGATOR,
    "sheet": _SHEETS_ONLY,
    "corrugator": _LINEAR + _SHEET,
    "web": _LINEAR_ONLY,
    "rewinder": _LINEAR_ONLY,
}
"""The kinds of job on which a whole section has no effect."""
OPTIONAL = ("time", "remnants", "web", "rewinder")
"""The sections that are None unless a layer gives them."""


@frozen(kw_only=True)
class Policy:
    """Every key that does not apply to the job's kind holds its default here."""

    plugins: tuple[str, ...] = ()
    tolerance: Tolerance = Tolerance()
    costs: Costs = Costs()
    limits: Limits = Limits()
    web: Web | None = None
    rewinder: Rewinder | None = None
    time: Time | None = None
    remnants: Remnants | None = None
    rules: tuple[Rule, ...] = ()
    sheet: Sheet = Sheet()
    banding: Mapping[str, Band] = field(factory=dict, hash=False)
    corrugator: Corrugator = Corrugator()
    search: Search = Search()
    sections: Mapping[str, Any] = field(factory=dict, hash=False)
    """The sections that plugins add, by name."""
    warnings: tuple[str, ...] = field(default=(), eq=False)
    kind: str = field(default="", eq=False, repr=False)
    unit: str | None = field(default=None, eq=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Give every key that is set and applies, as exact JSON data that resolves to an equal policy."""
        sections = {name: getattr(self, name) for name in SECTIONS if self.kind not in NOT_FOR.get(name, ())}
        return {
            "format": POLICY_FORMAT,
            **({"unit": self.unit} if self.unit else {}),
            "plugins": list(self.plugins),
            **{name: self._write(section) for name, section in (sections | dict(self.sections)).items() if section},
            **({"banding": BANDING.write(self.banding)} if self.banding else {}),
            "rules": list(map(self._write, self.rules)),
        }

    def _write(self, record: Any) -> dict[str, Any]:
        return Record(type(record)).write(record, self.kind, defaults=True)
