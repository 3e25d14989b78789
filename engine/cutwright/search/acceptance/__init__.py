"""The hook `accept_pattern`: the gate that asks it."""
