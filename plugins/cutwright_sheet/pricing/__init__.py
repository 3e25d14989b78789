"""The most valuable pattern for one sheet."""
