"""Let several searches of one problem share its work."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from cutwright.exchange.context import Context


def in_turns(context: Context, searches: Iterable[tuple[Iterator[None], float, float]]) -> Iterator[None]:
    """Always advance the search that is farthest behind its share, until all have ended. Yields after each step.

    A search is (steps, share, wait). The share is of the work, relative to the others. It starts when a search with a
    share of 1 would have done `wait` work. Checks.
    """
    spent = {(steps, share): wait for steps, share, wait in searches}
    while spent:
        (steps, share), before = min(spent, key=spent.__getitem__), context.work
        context.check()
        if next(steps, True):
            del spent[steps, share]
        else:
            spent[steps, share] += (context.work - before) / share
        yield
