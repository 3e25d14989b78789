"""Columns that name the band on each edge of a part."""

from __future__ import annotations

from collections.abc import Mapping

from cutwright.fields.source import listed, quoted
from cutwright.io.tables.cells import flag, is_flag
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.table import Table
from cutwright.io.tables.values import NOTHING

EDGES = ("length_1", "length_2", "width_1", "width_2")
_TURNED = dict(zip(EDGES, (*EDGES[2:], *EDGES[:2]), strict=True))
_NO_BAND = (*NOTHING, "none", "null", "n/a")


def read_bands(orders: Table, columns: Mapping[str, str], reading: Reading) -> dict[str, dict[str, str]]:
    """`columns` maps an attribute to its edge. Returns the `banding` that the job's policy gets, to be filled in.

    Each band is described there, if only by its name, so that its length is totalled with no policy at all.
    """
    columns = {attribute: edge for attribute, edge in columns.items() if not orders.settled(attribute)}
    banding: dict[str, dict[str, str]] = {}
    for record in orders.records:
        for attribute, edge in columns.items():
            cell = record["attributes"].get(attribute, "")
            if str(cell).lower() not in _NO_BAND and (not is_flag(cell) or flag(cell)):
                name = "band" if is_flag(cell) and cell != 1 else str(cell)
                record.setdefault("edges", {})[_TURNED[edge] if record.turned else edge] = name
                banding.setdefault(name, {})
    for attribute, edge in columns.items():
        orders.explain(attribute, f"edges.{edge}")
    if banding:
        orders.policy["banding"] = banding
        reading.notes.append(
            f"{orders.name}: read the edge bands {listed(list(map(quoted, banding)))}. "
            "They cost nothing unless the policy's banding prices them."
        )
    return banding
