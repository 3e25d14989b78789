"""A plan for other programs: the cut list, the workbook and DXF."""
