"""Drawings of runs, as marks that SVG and PDF both write."""
