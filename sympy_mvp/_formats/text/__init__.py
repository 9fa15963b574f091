"""Polynomials to and from text."""
