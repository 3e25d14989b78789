"""Selectors, the base of rule types, and the restrictions that rules compile to."""
