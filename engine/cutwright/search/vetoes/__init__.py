"""Search under vetoes: question them, infer the restrictions that they seem to keep, and search under those."""
