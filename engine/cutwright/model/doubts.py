"""What reading a table left open, and a plan must therefore warn of."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from attrs import field, frozen

from cutwright.basics.errors import InputError


@frozen
class Doubt:
    """A `warning` that says how to settle it.

    With `groups` (order id → group), it bears only on a plan that cuts two groups from one stock.
    One that is `about_time` is of dates that were left unread: it bears on no plan, but a timed job is refused.
    """

    warning: str
    groups: Mapping[str, str] | None = field(default=None, hash=False)
    about_time: bool = False

    def bears_on(self, patterns: Iterable[Collection[str]]) -> bool:
        """`patterns` has the ids of each pattern's orders."""
        groups = self.groups
        return groups is None or any(len({groups[id] for id in ids if id in groups}) > 1 for ids in patterns)


def doubt_warnings(doubts: Iterable[Doubt], patterns: Sequence[Collection[str]]) -> list[str]:
    """The warnings for a plan whose patterns hold these orders."""
    return [doubt.warning for doubt in doubts if not doubt.about_time and doubt.bears_on(patterns)]


def refuse_unread_dates(doubts: Iterable[Doubt]) -> None:
    """Raises InputError if a table's dates were left unread. For a job that is to be timed."""
    if faults := [doubt.warning for doubt in doubts if doubt.about_time]:
        raise InputError(*faults)
