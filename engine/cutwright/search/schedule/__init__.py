"""The sequence of runs, for knives, time and open orders alike, and the search that time and open orders steer."""
