"""Christofides and Whitlock's tree search, from the sheet inwards. Its kernel is christofides_whitlock.hpp."""

from cutwright_sheet.pricing.steps import Method, Schedule, Step, exactly


def schedule(start: Step, thorough: bool) -> Schedule:
    return exactly(Method.DEPTH_FIRST, start, thorough)
