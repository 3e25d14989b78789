"""Stocks and orders. Every size is an exact number in the job's unit."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from attrs import field, frozen

from cutwright.basics.limits import QUANTITY
from cutwright.fields.settings import setting
from cutwright.model.mill_fields import BY_WEIGHT, ExtentForm, GrammageForm, PiecesForm, WeightForm
from cutwright.model.moments import DurationForm, Moment, MomentForm
from cutwright.model.sheet_fields import Edges, EdgeTrim, RollFlag, TrimForm


@frozen(kw_only=True)
class Flaw:
    """A zone of a lower `grade` or, with no grade, a defect. With no `length` it runs the stock's whole length."""

    x: Fraction = setting("size", description="Where it starts, across the width.")
    width: Fraction = setting("size", description="Its extent across the width.", positive=True)
    y: Fraction = setting("size", 0, "Sheets: where it starts, along the length.")
    length: Fraction | None = setting("size", None, "Sheets: its extent along the length.", positive=True)
    grade: int | None = setting("count", None, "A zone's grade.", positive=True, most=QUANTITY)


@frozen(kw_only=True)
class Stock:
    """A roll, bar or sheet that can be cut. `place` says where it was read, as in `stocks.csv, row 3`."""

    id: str = setting("text", description="Its name in the plan; s1, s2 and so on if absent.")
    width: Fraction = setting("size", description="The size that is cut across.", positive=True)
    length: Fraction | None = setting("size", None, "A sheet's length; on a roll, the most for a run.", positive=True)
    roll: bool | None = setting(RollFlag(), None, "Sheets: it is cut to length; cost and available go by length.")
    edge_trim: Fraction | EdgeTrim | None = setting(TrimForm(), None, "Sheets: this stock's own limits.edge_trim.")
    weight: Fraction | None = setting(WeightForm(), None, "Linear: in kg. A piece weighs its share, by width.")
    cost: Fraction | None = setting("stock price", None, "Per stock cut; on a corrugator, per unit of length run.")
    material_cost: Fraction = setting("rate", 0, "Per unit of size that becomes pieces.")
    trim_cost: Fraction | None = setting("rate", None, "This stock's own costs.trim.")
    change_cost: Fraction | None = setting("money", None, "This stock's own costs.stock_change.")
    available: Fraction | None = setting("stock amount", None, "How many there are; on a corrugator, what length.")
    site: str | None = setting("text", None, "Where it is cut, for freight.")
    machine: str | None = setting("text", None, "What cuts it; its site if absent.")
    material: str | None = setting("text", None, "A pattern never mixes two materials.")
    grade: int = setting("count", 1, "Its quality; 1 is best.", positive=True, most=QUANTITY)
    zones: tuple[Flaw, ...] = setting([Flaw], (), "Parts of a lower grade.")
    defects: tuple[Flaw, ...] = setting([Flaw], (), "Parts that no piece or remnant may overlap.")
    time: Fraction | None = setting(DurationForm(), None, "This stock's own time.per_stock, in minutes.")
    attributes: Mapping[str, Any] = setting({str: "data"}, {}, "Free data for rules and plugins.")
    place: str = field(default="", eq=False, repr=False)


@frozen(kw_only=True)
class Order:
    """A number, or a weight, of pieces of one size. `place` says where it was read, as in `orders.csv, row 14`."""

    id: str = setting("text", description="Its name in the plan; o1, o2 and so on if absent.")
    width: Fraction = setting("size", description="A piece's width.", positive=True)
    length: Fraction | None = setting("size", None, "A piece's length, for sheets and corrugators.", positive=True)
    quantity: int = setting(PiecesForm("count", 0, QUANTITY, True), BY_WEIGHT, "The number of pieces ordered.")
    """0 on an order by weight."""
    weight: Fraction | None = setting(WeightForm(), None, "Linear: the kilograms ordered, in place of a quantity.")
    wound_length: Fraction | None = setting(ExtentForm(), None, "Linear: the length of web on one roll.")
    diameter: Fraction | None = setting(ExtentForm(), None, "Linear: a roll's, in place of its wound_length.")
    core: Fraction | None = setting(ExtentForm(), None, "Linear: the outer diameter of a roll's core.")
    grammage: Fraction | None = setting(GrammageForm(), None, "Linear: this order's own web.grammage.")
    thickness: Fraction | None = setting(ExtentForm(), None, "Linear: this order's own web.thickness.")
    min_quantity: int | None = setting("count", None, "The fewest to make; 0 makes a filler order.", most=QUANTITY)
    max_quantity: int | None = setting("count", None, "The most to make.", most=QUANTITY)
    value: Fraction = setting("money", 0, "A credit for each piece made; by weight, for each kilogram.")
    material: str | None = setting("text", None, "A pattern never mixes two materials.")
    destination: str | None = setting("text", None, "Where it is shipped, for freight.")
    grade: int = setting("count", 1, "The worst grade that it accepts.", positive=True, most=QUANTITY)
    rotate: bool = setting("flag", True, "Sheets: whether a piece may be turned.")
    edges: Edges | None = setting(Edges, None, "Sheets: the band on each edge.")
    grain_match: str | None = setting("text", None, "Sheets: orders that share this lie end to end, one of each.")
    due: Moment | None = setting(MomentForm(), None, "When it must be finished. A date alone means that day's end.")
    release: Moment | None = setting(MomentForm(), None, "No run that makes it starts before this.")
    late_cost: Fraction | None = setting("hourly", None, "This order's own costs.lateness, per hour.")
    attributes: Mapping[str, Any] = setting({str: "data"}, {}, "Free data for rules and plugins.")
    place: str = field(default="", eq=False, repr=False)
