"""Lower bounds that need no pricing."""
