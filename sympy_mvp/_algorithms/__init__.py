"""Algorithms that take stores and give stores."""
