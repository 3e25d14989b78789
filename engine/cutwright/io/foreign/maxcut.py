"""MaxCut's list of panels. Its edging columns are named as OpenCutList's are, and are read with those."""

from __future__ import annotations

from cutwright.fields.source import quoted
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.cells import flag, is_flag
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.table import Table
from cutwright.io.tables.values import NOTHING, roughly
from cutwright.model.doubts import Doubt

_EXPANSIONS = ("long_expansion", "short_expansion")
_WITH_EDGING = "include_edging_thickness"


def adapt(orders: Table, reading: Reading) -> None:
    """Both settings change a panel's cut size by amounts or rules that the file does not hold."""
    for attribute in _EXPANSIONS:
        cells = ((record, record["attributes"].get(attribute, "")) for record in orders.records)
        for record, cell in cells if not orders.settled(attribute) else ():
            if cell not in NOTHING and roughly(cell) != 0:
                spare = orders.spares[attribute]
                reading.faults.add(
                    record.place,
                    f"MaxCut's {quoted(spare.header.text)} is {quoted(cell)}, which cannot be applied. "
                    f"Put it into the sizes; once they are those to cut, give {column_flag('attribute', spare.name)}",
                )
                break
    for record in orders.records if not orders.settled(_WITH_EDGING) else ():
        included = record["attributes"].get(_WITH_EDGING, "")
        if "edges" in record and is_flag(included) and flag(included):
            spare = orders.spares[_WITH_EDGING]
            reading.doubts.append(
                Doubt(
                    f"{record.place}: MaxCut's {quoted(spare.header.text)} is on, but the file gives no band's "
                    "thickness. To cut parts smaller by it, state it under the policy's banding and set "
                    f"sheet.sizes: finished. Once that is settled, give {column_flag('attribute', spare.name)}"
                )
            )
            break
