"""A plan on paper: the run sheet and the labels."""
