"""Faster functions with the names, arguments and results of SymPy's."""
