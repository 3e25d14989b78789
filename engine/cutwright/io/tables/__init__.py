"""Read the tables that people bring: cells, headers, rows and workbooks."""
