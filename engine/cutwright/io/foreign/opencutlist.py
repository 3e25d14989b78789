"""OpenCutList's export. Its raw sizes already allow for the bands, so they are cut as they stand."""

from __future__ import annotations

import re
from contextlib import suppress

from cutwright.fields.measures import parse_size
from cutwright.fields.numbers import plain
from cutwright.fields.source import Refusal
from cutwright.io.foreign.bands import read_bands
from cutwright.io.tables import trade_words, vocabulary
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.material_names import says
from cutwright.io.tables.table import Table

_THICKNESS = re.compile(r"\((?:~ )?([^()]+?) x [^()]+\)$")
"""A band is written as `ABS white (1 mm x 22 mm)`."""


def adapt(orders: Table, reading: Reading) -> None:
    """Read "Edge Length 1" and its three fellows, also as "Edge L1" and in any known language."""
    columns = {}
    for attribute, spare in orders.spares.items():
        parts = re.sub(r"(?<=\D)([12])$", r" \1", spare.header.words).split()
        if len(parts) == 3 and parts[2] in ("1", "2") and says(spare.header.words, trade_words.EDGES):
            for side in ("length", "width"):
                if not vocabulary.ORDER_HEADERS[side][1].isdisjoint(parts) or side[0] in parts:
                    columns[attribute] = f"{side}_{parts[2]}"
    for name, band in read_bands(orders, columns, reading).items():
        with suppress(Refusal):
            if (found := _THICKNESS.search(name)) and parse_size(plain(found[1]))[1:] in (("mm", 1), ("in", 1)):
                band["thickness"] = plain(found[1])
