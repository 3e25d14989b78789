"""Plan anew from a previous plan: keep what still holds, mend the rest, and leave pinned runs as they are."""
