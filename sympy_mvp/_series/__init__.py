"""Truncated expansions: `Series`, `taylor` and `coefficient`."""
