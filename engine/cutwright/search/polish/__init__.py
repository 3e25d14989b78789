"""The last polish: among plans of one cost, fewer runs, and then leftovers gathered into few large ones."""
