"""Sheets and pieces as the kernels see them: with kerf and edge trim folded in."""
