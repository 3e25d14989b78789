"""Gilmore and Gomory's recursion (the survey's equation 38) on Beasley's normal points. Its kernel is tables.hpp."""

from cutwright_sheet.pricing.steps import Method, Schedule, Step


def schedule(start: Step, thorough: bool) -> Schedule:
    """Tables that obey the caps give the patterns, and tables that ignore them the bound."""
    return [[start, start._replace(method=Method.BOUND)] if thorough else [start]]
