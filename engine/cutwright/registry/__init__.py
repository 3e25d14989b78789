"""Load plugins, check their hooks, and call them so that any fault names its plugin."""
