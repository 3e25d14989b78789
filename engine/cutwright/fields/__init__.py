"""Declare a field once, and read, write and describe it: numbers, measures, and JSON and YAML with line numbers."""
