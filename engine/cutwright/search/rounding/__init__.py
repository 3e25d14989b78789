"""The hook `round_solution`: its built-in implementations."""
