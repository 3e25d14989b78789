"""The survey's own proposal (39 to 42): choose by area, and test by Wang's builds. Its kernel is area_first.hpp."""

from cutwright_sheet.pricing.steps import Method, Schedule, Step


def schedule(start: Step, thorough: bool) -> Schedule:
    return [[Step(Method.AREA_FIRST, start.work, 64)]]
