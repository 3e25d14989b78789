"""What each of PackingSolver's objectives, parameters and columns becomes in a job and its policy.

Its WIDTH runs along x and its HEIGHT along y, so a vertical cut runs along a sheet's length.
"""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from attrs import define

from cutwright.fields.source import Placed, key_of, quoted
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.table import Entry, Table
from cutwright.io.tables.values import roughly

_OBJECTIVES = {
    "knapsack": "knapsack", "kp": "knapsack",
    "binpacking": "all", "bpp": "all", "bppl": "all", "variablesizedbinpacking": "all", "vbpp": "all",
    "feasibility": "all", "default": "all",
    "opendimensionx": "along x", "odx": "along x", "opendimensiony": "along y", "ody": "along y",
}  # fmt: skip
_SIZES = {
    "limits.kerf": ("cut_thickness", "item_item_minimum_spacing"),
    "sheet.min_strip": ("minimum_distance_1_cuts", "min1cut"),
    "sheet.max_strip": ("maximum_distance_1_cuts", "max1cut"),
    "sheet.min_waste": ("minimum_waste_length", "min_waste", "minwaste"),
}
_WITHOUT_EFFECT = {"maximum_number_1_cuts": -1, "maximum_number_2_cuts": -1, "waste_cost": 0, "weight_tolerance": 0}
_PREFERENCES = ("leftover_mode", "leftover_value_type", "leftover_all_bins")
_STAGED = ("number_of_stages", "cut_type", "first_stage_orientation")
_FIRST_CUTS = {"v": "along_length", "h": "along_width", "a": "any"}
_TRIMS = {"left_trim": "x_start", "right_trim": "x_end", "bottom_trim": "y_start", "top_trim": "y_end"}
_ITEM_KEYS = ("profit", "copies_min", "weight", "group_id", "stack_id", "nesting_length", "maximum_stackability")
_BIN_KEYS = ("copies_min", "pattern_cost", "maximum_weight", *_TRIMS, *(f"{trim}_type" for trim in _TRIMS))
_UNSUPPORTED = ("y", "z", "maximum_weight_after", "eligibility_id", "eligibility_ids")
_NO_LIMIT = 2**31 - 1


class Setting(NamedTuple):
    name: str
    value: Any
    place: str

    @property
    def word(self) -> str:
        """As "bin-packing" and "BinPacking" are both spelt."""
        return re.sub(r"[\W_]", "", str(self.value).lower())

    @property
    def number(self) -> float:
        return math.inf if self.word in ("inf", "unlimited") else roughly(str(self.value))


@define
class Instance:
    """`parameters` lose those that are dealt with. With `strict`, an item's or bin's unknown key is refused too."""

    items: Table
    bins: Table | None
    parameters: dict[str, Setting]
    reading: Reading
    strict: bool = False

    @property
    def stocks(self) -> list[Entry]:
        return self.bins.records if self.bins else []

    def take(self, *names: str) -> Setting | None:
        found = [key for key in self.parameters if key.replace("_", "") in (name.replace("_", "") for name in names)]
        return [None, *map(self.parameters.pop, found)][-1]

    def put(self, key: str, value: Any, place: str) -> None:
        section, _, name = key.partition(".")
        keys = self.items.policy.setdefault(section, Placed(place=place))
        keys[name], keys.places[name] = value, place

    def refuse(self, setting: Setting, why: str = "") -> None:
        name = quoted(str(setting.name))[1:-1]
        self.reading.faults.add(
            setting.place,
            f"PackingSolver's {name} is {quoted(setting.value)}, which cannot be applied{why}. "
            "Remove it to plan without it",
        )

    def column(self, records: list[Entry], key: str) -> list[Setting]:
        """A column's cells, with an empty one for each record that has none."""
        name = key if self.strict else key.upper()
        return [Setting(name, record["attributes"].get(key, ""), record.place) for record in records]

    def shared(self, records: list[Entry], key: str, idle: float) -> Setting | None:
        """The one value that a column has, unless it is `idle` or above every limit. Refuses one that varies."""
        cells = self.column(records, key)
        numbers = [idle if cell.value == "" or cell.number >= _NO_LIMIT else cell.number for cell in cells]
        first = next((cell for cell, number in zip(cells, numbers, strict=True) if number != idle), None)
        if first and (len(set(numbers)) > 1 or math.isnan(first.number)):
            self.refuse(first, " unless every row has the same number")
            return None
        return first


def apply_settings(instance: Instance) -> None:
    """Change the tables, and give the items the policy. What cannot be applied goes to the reading's faults."""
    instance.items.unitless = True
    for table in filter(None, (instance.items, instance.bins)):
        for key in (*_ITEM_KEYS, *_BIN_KEYS, *_UNSUPPORTED):  # none of its own columns is a material
            table.spares.pop(key, None)
    for record in instance.stocks:
        if str(record.get("cost")) == "-1":
            del record["cost"]
    stated = instance.take("objective")
    objective = _objective(instance, stated)
    _cuts(instance)
    _cutting_costs(instance, stated is not None and "cuttingcost" in stated.word)
    _item_columns(instance)
    _bin_columns(instance)
    if objective == "knapsack":
        _as_knapsack(instance, stated)
    elif objective and stated and objective.startswith("along"):
        _as_roll(instance, stated, turned=objective == "along x")
    if instance.bins and "available" not in instance.bins.names and not all("available" in s for s in instance.stocks):
        instance.reading.notes.append(f"{instance.bins.name}: there is no COPIES, so bins were taken as unlimited.")
    for setting in instance.parameters.values():
        if key_of(setting.name) not in _PREFERENCES and setting.number != _WITHOUT_EFFECT.get(key_of(setting.name)):
            instance.refuse(setting)


def _objective(instance: Instance, stated: Setting | None) -> str | None:
    """With none stated, a PROFIT and no COST mean a knapsack."""
    if stated is None:
        valued = all("profit" in item["attributes"] for item in instance.items.records)
        return "knapsack" if valued and instance.bins and not any("cost" in s for s in instance.stocks) else "all"
    objective = _OBJECTIVES.get(re.sub("withleftovers$|cuttingcost$", "", stated.word))
    if objective is None:
        instance.refuse(stated)
    elif "leftovers" in stated.word or stated.word == "bppl":
        instance.reading.notes.append(f"{stated.place}: a leftover is worth keeping only under a policy with remnants.")
    return objective


def _cuts(instance: Instance) -> None:
    flat = any("length" in item and "width" in item for item in instance.items.records)
    for key, names in _SIZES.items():
        if (setting := instance.take(*names)) and setting.number not in (0, -1):
            instance.put(key, setting.value, setting.place)
    stages, cut_type, first = staged = [instance.take(name) for name in _STAGED]
    unloading = instance.take("unloading_constraint")
    if unloading and unloading.word != "none":
        instance.refuse(unloading)
    if given := next(filter(None, staged), None):  # what is not stated beside it has PackingSolver's default
        if not stages or (stages.number < _NO_LIMIT and stages.number != -1):
            instance.put("sheet.stages", stages.value if stages else 3, (stages or given).place)
        if cut_type and cut_type.word not in ("exact", "nonexact", "roadef2018"):
            instance.refuse(cut_type)
        instance.put("sheet.trimming", not cut_type or cut_type.word != "exact", (cut_type or given).place)
        if first and first.word not in ("v", "h", "vertical", "horizontal", "any"):
            instance.refuse(first)
        else:
            instance.put("sheet.first_cut", _FIRST_CUTS[first.word[0] if first else "v"], (first or given).place)
    elif flat and (free := unloading or instance.parameters.get("leftover_mode")):
        instance.put("sheet.cuts", "free", free.place)  # only its solver for free placement has these
    elif flat:
        instance.reading.notes.append(
            f"{instance.items.name}: no stages are stated, so cuts are guillotine cuts in any number of stages. "
            "Set sheet.stages or sheet.cuts if they are not."
        )
    sides = [roughly(str(item.get(side))) for item in instance.items.records for side in ("width", "length")]
    rooms = [roughly(str(stock.get(side))) for stock in instance.stocks for side in ("width", "length")]
    if (least := instance.take("minimum_distance_2_cuts", "min2cut")) and not least.number <= max(min(sides), 0):
        instance.refuse(least)
    most = instance.take("maximum_distance_2_cuts", "max2cut")
    if most and most.number != -1 and not most.number >= max(rooms, default=math.inf):
        instance.refuse(most)
    through = instance.take("cut_through_defects")
    if any("defects" in stock for stock in instance.stocks) and not (through and through.word in ("1", "true")):
        if through:
            instance.refuse(through, ": no piece overlaps a defect, but a cut may cross one")
        else:
            instance.reading.notes.append(
                f"{instance.items.name}: no piece overlaps a defect, but a cut may cross one."
            )


def _cutting_costs(instance: Instance, charged: bool) -> None:
    """It prices the cuts of each stage, and under stage 0 the bin. A policy has one price for all cuts."""
    for kind, key in (("fixed", "costs.cut"), ("variable", "costs.cut_length")):
        names = [name for name in instance.parameters if re.fullmatch(f"cuts_{kind}_cost_[0-9]+", name)]
        costs = {name.rpartition("_")[2]: instance.parameters.pop(name) for name in names}
        priced = [cost for cost in costs.values() if cost.number != 0]
        if charged and priced:
            of_bin = costs.pop("0", None)
            if (of_bin and of_bin.number != 0) or len({cost.number for cost in costs.values()}) > 1:
                instance.refuse(priced[0], " unless stage 0 is free and all other stages cost the same")
            else:
                instance.put(key, priced[0].value, priced[0].place)


def _item_columns(instance: Instance) -> None:
    items = instance.items.records
    if nesting := instance.shared(items, "nesting_length", 0):
        if nesting.number > 0 or "kerf" in instance.items.policy.get("limits", {}):
            instance.refuse(nesting, ": pieces cannot overlap, and a kerf can be given only once")
        else:
            instance.put("limits.kerf", str(nesting.value).lstrip("-"), nesting.place)
            instance.items.explain("nesting_length", "the kerf")
    if most := instance.shared(items, "maximum_stackability", -1):
        instance.put("limits.max_pieces", most.value, most.place)
    for key in ("stack_id", "stack"):
        seen = set()
        for cell in instance.column(items, key):
            if cell.word in seen and cell.value not in ("", -1):
                instance.refuse(cell, ": items cannot be held to a sequence of cutting")
                break
            seen.add(cell.word)
    _refuse_others(instance, items, _ITEM_KEYS)


def _bin_columns(instance: Instance) -> None:
    stocks = instance.stocks
    if least := next((cell for cell in instance.column(stocks, "copies_min") if cell.value not in ("", 0)), None):
        instance.refuse(least, ": no stock has to be used")
    if change := instance.shared(stocks, "pattern_cost", 0):
        instance.put("costs.pattern_change", change.value, change.place)
    heaviest = instance.shared(stocks, "maximum_weight", -1)
    if heaviest and any(item["attributes"].get("weight") for item in instance.items.records):
        rule = {"name": "maximum weight", "sum": "weight", "at_most": heaviest.value}
        instance.items.policy["rules"] = [Placed(rule, heaviest.place)]
    for stock in stocks:
        if trims := {edge: size for key, edge in _TRIMS.items() if (size := stock["attributes"].get(key))}:
            stock["edge_trim"] = Placed(trims, stock.place)
    _refuse_others(instance, stocks, _BIN_KEYS)


def _refuse_others(instance: Instance, records: list[Entry], known: tuple[str, ...]) -> None:
    """PackingSolver itself passes over a column that it does not know."""
    for key in dict.fromkeys(key for record in records for key in record["attributes"]):
        if key in _UNSUPPORTED or (instance.strict and key not in known):
            cells = instance.column(records, key)
            if cell := next((c for c in cells if c.value not in ("", -1, [], None) and c.number != math.inf), None):
                instance.refuse(cell)


def _as_knapsack(instance: Instance, stated: Setting | None) -> None:
    """Only profit counts. An item with none is worth its size, and one of -1 copies has as many as could fit."""

    def size(record: Entry) -> float:
        return math.prod(roughly(str(record[side])) for side in ("width", "length") if side in record)

    for stock in instance.stocks:
        if instance.bins and "available" not in instance.bins.names:
            stock["available"] = 1
        if stated and "cost" in stock:
            stock["cost"] = 0
    room = sum(size(stock) * roughly(str(stock.get("available"))) for stock in instance.stocks)
    for item in instance.items.records:
        profit, least = item["attributes"].pop("profit", -1), item["attributes"].get("copies_min", 0)
        item.update(value=size(item) if profit == -1 else profit, min_quantity=0 if least == -1 else least)
        if str(item.get("quantity")) == "-1" and size(item) > 0 and 0 < room < math.inf:
            item["quantity"] = max(1, int(room // size(item)))
    instance.items.explain("profit", "value")
    note = "taken as a knapsack, so each item is a filler order worth its PROFIT."
    instance.reading.notes.append(f"{instance.items.name}: {note}")


def _as_roll(instance: Instance, stated: Setting, turned: bool) -> None:
    """The one bin is cut to length, in one run. A roll's length lies along y, so one that is open along x is turned."""
    if len(instance.stocks) != 1 or not all("length" in record for record in instance.stocks):
        instance.refuse(stated, " unless there is one bin, with a WIDTH and a HEIGHT")
        return
    (stock,) = instance.stocks
    if turned:
        flaws = stock.get("defects", [])
        for record in (stock, *instance.items.records, *flaws):
            record["width"], record["length"] = record.get("length"), record.get("width")
        for flaw in flaws:
            flaw["x"], flaw["y"] = flaw["y"], flaw["x"]
        if "edge_trim" in stock:
            stock["edge_trim"] = {"yx"[edge[0] == "y"] + edge[1:]: size for edge, size in stock["edge_trim"].items()}
        sheet = instance.items.policy.get("sheet", {})
        if sheet.get("first_cut", "any") != "any":
            sheet["first_cut"] = "along_width" if sheet["first_cut"] == "along_length" else "along_length"
    stock.update(roll=True, cost=1, available=stock["length"])
    instance.put("limits.max_patterns", 1, stated.place)
    side = "WIDTH" if turned else "HEIGHT"
    instance.reading.notes.append(f"{stated.place}: the bin is a roll, whose length is its {side} and costs 1 a unit.")
