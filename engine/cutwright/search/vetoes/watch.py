"""Run a strategy as ever until patterns are refused, and then hand it to the campaign."""

from __future__ import annotations

from cutwright.search.inner import Procedure
from cutwright.search.search import Search
from cutwright.search.stopping.control import Stopped

_REFUSALS = 8
"""So many refusals start the campaign. Fewer are not worth a new start."""


class _Refused(Stopped):
    """Ends the strategy's first start."""


def under_vetoes(procedure: Procedure) -> Procedure:
    """The same procedure, but one that learns from refusals. One of the survey's, asked for by name, stays as it is."""

    def run(search: Search) -> None:
        if not search.vetoes or search.strategy not in ("auto", "exact") or search.problem.learned:
            return procedure(search)
        signal = _Refused("refusals")

        def watch() -> None:
            if search.gate.vetoed >= _REFUSALS or search.gate.verdicts.stated:
                raise signal

        search.watchers.append(watch)
        try:
            procedure(search)
        except _Refused as raised:
            if raised is not signal:
                raise
        finally:
            search.watchers.remove(watch)
        if search.gate.vetoed or search.gate.verdicts.stated:
            from cutwright.search.vetoes.campaign import Campaign

            Campaign(search, procedure).run()

    return run
