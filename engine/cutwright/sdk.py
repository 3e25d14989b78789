"""Every name that a plugin may use, besides those of `cutwright` itself."""

from cutwright.basics.arrays import UNLIMITED, Floats, Ints
from cutwright.exchange.context import Context, Strategy
from cutwright.exchange.pricing import Offer, Priced, PricingRequest
from cutwright.exchange.rounding import Relaxation
from cutwright.fields.settings import setting
from cutwright.kernels.budget import Budget
from cutwright.kernels.fills import Fills, best_fills, lay_fill
from cutwright.kernels.restrictions import lay_along, restriction_table, rule_table
from cutwright.layouts.lanes import LaneLayout
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledFlaw, ScaledOrder, ScaledStock
from cutwright.layouts.sheet.layout import SheetLayout, SheetPiece
from cutwright.model.records import Order, Stock
from cutwright.policy.sections import Policy
from cutwright.problem.bounds import priced_bound
from cutwright.problem.carryover import Carryover
from cutwright.problem.costing import knives_moved, plan_cost, web_speed
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Kind, MasterRow, Problem
from cutwright.problem.tariff import Tariff
from cutwright.problem.terms import CostTerm
from cutwright.rules.restrictions import (
    Apart,
    AtMost,
    Margin,
    Needs,
    NotBeside,
    Position,
    Restriction,
    SumAtMost,
    Unturned,
    Within,
)
from cutwright.rules.rule import Rule
from cutwright.rules.selector import Selector
from cutwright.search.master.choosing import Choice, choose_runs
from cutwright.search.master.generation import Master
from cutwright.search.master.lp import Lp
from cutwright.search.master.mip import Mip, MipResult
from cutwright.search.master.rows import Column
from cutwright.search.proxy import search_instead
from cutwright.search.rounding.built_in import round_down_and_finish
from cutwright.search.rounding.diving import dive
from cutwright.search.rounding.sequential import finish_sequentially, most_cuts
from cutwright.search.turns import in_turns

__all__ = [
    "UNLIMITED", "Apart", "AtMost", "Budget", "Carryover", "Choice", "Column", "Context", "CostTerm", "Demand", "Fills",
    "Floats", "Ints", "Kind", "LaneLayout", "Layout", "LineLayout", "Lp", "Margin", "Master", "MasterRow", "Mip",
    "MipResult", "Needs", "NotBeside", "Offer", "Order", "Pattern", "Policy", "Position", "Priced", "PricingRequest",
    "Problem", "Relaxation", "Restriction", "Rule", "Run", "ScaledFlaw", "ScaledOrder", "ScaledStock", "Selector",
    "SheetLayout", "SheetPiece", "Stock", "Strategy", "SumAtMost", "Tariff", "Unturned", "Within", "best_fills",
    "choose_runs", "dive", "finish_sequentially", "in_turns", "knives_moved", "lay_along", "lay_fill", "most_cuts",
    "plan_cost", "priced_bound", "restriction_table", "round_down_and_finish", "rule_table", "search_instead",
    "setting", "web_speed",
]  # fmt: skip
