"""A table once it is read: its records, and what is known of their columns."""

from __future__ import annotations

from typing import Any, NamedTuple

from attrs import Factory, define

from cutwright.fields.source import Placed
from cutwright.io.tables.grid import Finding
from cutwright.io.tables.headers import Header
from cutwright.io.tables.headings import Heading


class Entry(Placed):
    """An order or a stock as a job's dictionary holds it, with its `row`, the `heading` over it and its `block`."""

    row = 0
    block = 0
    heading: Heading = ()
    turned = False
    """Whether its length and width were swapped, for its grain."""


class Spare(NamedTuple):
    """A column that is no field. `name` is what `--column` takes for it."""

    header: Header
    name: str
    told: str | None = None
    """"material" or "attribute", if the caller said which."""


@define
class Table:
    """`unit` is what the headers of the sizes say, if anything."""

    name: str
    records: list[Entry] = Factory(list)
    unit: str | None = None
    names: dict[str, str] = Factory(dict)
    """Field → what `--column` takes for its column."""
    chosen: set[str] = Factory(set)
    """The fields that the caller mapped, to a column or to none."""
    spares: dict[str, Spare] = Factory(dict)
    """By the name of the attribute that holds each. The key "" is for the headings."""
    title: Heading = ()
    """What stands above a header that is not given again, and so may be about the whole table."""
    english: bool = False
    unitless: bool = False
    """Whether its sizes are abstract, as a benchmark's are."""
    findings: list[Finding] = Factory(list)
    policy: dict[str, Any] = Factory(dict)
    """The settings that came with another tool's file."""

    def settled(self, attribute: str) -> bool:
        """Whether the caller said that a column is nothing more than an attribute."""
        return attribute in self.spares and self.spares[attribute].told == "attribute"

    def explain(self, attribute: str, what: str) -> None:
        """Tell `inspect` what a spare column was taken for."""
        for finding in self.findings:
            finding.fields |= {index: what for index, name in finding.attributes.items() if name == attribute}

    def ids(self) -> list[str]:
        """Each order's id, as the job will have it."""
        given = (record.get("id", f"o{number}") for number, record in enumerate(self.records, 1))
        return [name if isinstance(name, str) else str(name).lower() for name in given]
