"""The job in whole numbers: demand, patterns, runs and rates, with the one costing and the one validity check."""
