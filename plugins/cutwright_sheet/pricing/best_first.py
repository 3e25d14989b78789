"""Viswanathan and Bagchi's search of builds, the most promising first. Its kernel is bottom_up.hpp."""

from cutwright_sheet.pricing.steps import Method, Schedule, Step, exactly


def schedule(start: Step, thorough: bool) -> Schedule:
    return exactly(Method.BEST_FIRST, start, thorough)
