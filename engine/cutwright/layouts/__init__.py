"""Where pieces lie on a stock, and whether they can be cut like that: along a line, in lanes, on a sheet."""
