"""What the engine and its plugins hand to each other: a module for each of the four hooks, and the context."""
