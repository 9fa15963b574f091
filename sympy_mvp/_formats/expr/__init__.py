"""Polynomials to and from SymPy's expressions."""
