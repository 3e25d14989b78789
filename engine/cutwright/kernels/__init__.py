"""The native code that plugins share: the work budget, the knapsack, the simplex and their headers."""
