"""Wang's builds, under a limit on their waste. Its kernel is bottom_up.hpp."""

from cutwright_sheet.pricing.steps import Method, Schedule, Step, exactly


def schedule(start: Step, thorough: bool) -> Schedule:
    """The limit starts from the best two-stage pattern, as Vasko proposed."""
    return exactly(Method.WANG, start._replace(stages=2), thorough)
