"""The master problem: the LP, the whole-number model, and the rows that they share."""
