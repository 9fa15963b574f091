"""Coefficients such as 1 - 2*sqrt(3) or 3*a*b + 1, printed as SymPy would, but without its cost.

Such a coefficient is a sum of rational multiples of a few expressions, its bases. SymPy prints
each base once, with stand-ins for the numbers, and the real numbers are then put in their place.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

import sympy
from gmpy2 import mpfr, mpq
from sympy import Expr, Rational, S

from ..._engine import domains
from ..._engine.interface import Coefficient, Domain

#: A base, by its position among those met so far, and its nonzero multiplier.
Part = tuple[int, Coefficient]
#: Stand-ins for a numerator and a denominator. They are primes, so nothing cancels.
_TOP, _BOTTOM = 982451653, 961748941


class Combinations:
    """Takes the coefficients of one domain apart, in the order in which SymPy prints the parts."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self.bases: list[Expr] = []
        self._values: list[complex] = []  # of the bases, if they are numbers
        self._position = cache(self._add_base)
        self._of_monomial = cache(self._read_monomial)
        self._of_power = cache(self._read_power)
        self._one = self._position(S.One)
        if domain.is_PolynomialRing:
            symbols = domain.symbols
            self._ranked = [symbols.index(s) for s in sorted(symbols, key=sympy.default_sort_key)]

    @staticmethod
    def serves(domain: Domain) -> bool:
        if domain.is_PolynomialRing:
            are_plain = all(s.is_Symbol for s in domain.symbols) or domain.symbols == (S.Pi,)
            return domains.is_rational(domain.dom) and are_plain
        return domain.is_GaussianRing or domain.is_GaussianField or domain.is_Algebraic

    def _add_base(self, base: Expr) -> int:
        self.bases.append(base)
        self._values.append(complex(base) if base.is_number else 0)
        return len(self.bases) - 1

    def _read_monomial(self, exponents: tuple[int, ...]) -> tuple[list[int], int]:
        """Its key in SymPy's order of printing, and its base."""
        base = prod(map(pow, self._domain.symbols, exponents), start=S.One)
        return [-exponents[k] for k in self._ranked], self._position(base)

    def _read_power(self, n: int) -> list[Part]:
        """A power of the field's primitive element."""
        expr = self._domain.to_sympy(self._domain([1] + [0] * n))
        terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(expr))
        return [(self._position(base), mpq(c.p, c.q)) for c, base in terms]

    def parts(self, value: Any) -> list[Part]:
        if self._domain.is_PolynomialRing:
            keyed = sorted((self._of_monomial(m), _rational(c)) for m, c in value.items())
            parts = [(base, c) for (_, base), c in keyed]
            if self._domain.symbols[0] is S.Pi:
                parts.sort(key=self._by_value)
        elif self._domain.is_Algebraic:
            sums: dict[int, Coefficient] = {}
            for n, c in enumerate(map(_rational, reversed(value.to_list()))):
                for base, multiplier in self._of_power(n) if c else ():
                    sums[base] = sums.get(base, 0) + c * multiplier
            parts = sorted(((base, c) for base, c in sums.items() if c), key=self._by_value)
        else:
            pairs = (self._one, value.x), (self._position(S.ImaginaryUnit), value.y)
            parts = [(base, _rational(c)) for base, c in pairs if c]
        # SymPy writes 1 - a, but -a*b + 1.
        if len(parts) == 2 and parts[1][0] == self._one and parts[0][1] < 0 < parts[1][1]:
            return parts if self.bases[parts[0][0]].is_Mul else parts[::-1]
        return parts

    def _by_value(self, part: Part) -> tuple[bool, Any, Any]:
        value, multiplier = self._values[part[0]], mpfr(part[1], 53)
        return bool(value.imag), multiplier * value.imag, multiplier * value.real


def _rational(value: Any) -> Coefficient:
    """Whatever SymPy's ground types are."""
    return mpq(int(value.numerator), int(value.denominator))


def templated(bases: list[Expr], write: Callable[[Expr], str]) -> Callable[[int, Coefficient], str]:
    """A quick `write` for positive multiples of the bases."""

    @cache
    def template(base: int, has_top: bool, has_bottom: bool) -> str:
        text = write(Rational(_TOP if has_top else 1, _BOTTOM if has_bottom else 1) * bases[base])
        if text.count(str(_TOP)) != has_top or text.count(str(_BOTTOM)) != has_bottom:
            return ""  # the base has a stand-in's digits
        escaped = text.replace("{", "{{").replace("}", "}}")
        return escaped.replace(str(_TOP), "{0}").replace(str(_BOTTOM), "{1}")

    def quickly(base: int, multiplier: Coefficient) -> str:
        top, bottom = multiplier.numerator, multiplier.denominator
        if found := template(base, top != 1, bottom != 1):
            return found.format(top, bottom)
        return write(Rational(int(top), int(bottom)) * bases[base])

    return quickly
