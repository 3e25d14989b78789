"""Gilmore and Gomory's two knapsacks (the survey's equations 31 to 37): the best strips, then the best sheet of them.

They are the first two layers of the recursion's tables, so this is `recursion.py` under a limit on stages.
"""

from cutwright.sdk import Context


def stage_limit(context: Context) -> int | None:
    """The strategy takes a third stage only where the policy says that the saw has one. Others have no limit."""
    return min(context.problem.policy.sheet.stages or 2, 3) if context.strategy == "two-stage" else None
