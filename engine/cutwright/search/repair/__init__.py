"""Complete a partial plan: a first plan where limits, rules or vetoes leave the strategy none."""
