"""The hook `should_stop`: the count of work and the clock that ask it, and its built-in reasons."""
