"""Choose the sequence of a plan's runs, and of the pieces in each, so that the most knives stay where they stand."""

from __future__ import annotations

from collections.abc import Sequence

from cutwright.sdk import Context, Run
from cutwright_linear.setups import KernelJob

_TRIALS_PER_RUN = 40
_MOST_WORK = 3e7


def arrange(runs: Sequence[Run], context: Context) -> list[Run]:
    """The same runs, moving no more knives. Runs on flawed stock keep their layouts."""
    job = KernelJob(context, setup=0.0, knife=1.0)
    cuts, seed = job.cuts(runs), context.random.getrandbits(62)
    trials = _TRIALS_PER_RUN * (len(cuts) + 5)
    arranged = context.run(lambda budget: job.native.arrange(cuts, trials, seed, budget.cells), _MOST_WORK)
    return job.runs(arranged) or list(runs)
