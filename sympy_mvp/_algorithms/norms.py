"""Factors over a number field, by Trager's method.

The norm of a polynomial is the product of its conjugates. It has rational coefficients, so FLINT
can factor it. A factor that occurs there once holds just one irreducible factor of the polynomial.
The others are tried again with a variable shifted by a multiple of the field's generator.
"""

from __future__ import annotations

from itertools import count

from .._engine import arithmetic, backend, divisibility
from .._engine.interface import Store
from .._engine.variables import Variable
from . import gcd, libraries
from .number_fields import ROOT, field_for
from .resultants import resultant
from .substitution import at_once


def irreducibles(store: Store) -> list[Store]:
    """The irreducible factors of a normal polynomial."""
    pending = _without_repeats(store)
    found: list[Store] = []
    for shift in count():
        tangled: list[Store] = []
        for part in pending:
            if part.degree_range(None)[1] == 1:
                found.append(part)
                continue
            factors = _norm_factors(part, _lowest_variable(part), shift)
            for multiple, n in factors:
                common = part if len(factors) == 1 else gcd.gcd(part, multiple)
                (found if n == 1 else tangled).append(common)
        if not tangled:
            break
        pending = tangled
    return found


def _lowest_variable(store: Store) -> Variable:
    ranges = store.ranges()
    return min(ranges, key=lambda variable: ranges[variable][1])


def _without_repeats(store: Store) -> list[Store]:
    """Polynomials that have all the store's factors among them, and none twice in one."""
    parts = []
    while len(store) > 1:
        variable = _lowest_variable(store)
        repeated, part, _ = gcd.cofactors(store, store.derive(variable))
        parts.append(gcd.normal(part))
        store = repeated
        while len(common := gcd.gcd(store, part)) > 1:
            store = arithmetic.divide(store, common)
    return parts


def _norm_factors(store: Store, variable: Variable, shift: int) -> libraries.Factors:
    """The factors of the norm of store(variable + shift generator), shifted back."""
    field = field_for(store.declared)

    def moved(polynomial: Store, step: int) -> Store:
        image = backend.term(((variable, 1),)) + backend.term(((ROOT, 1),), step)
        return at_once(polynomial, [(variable, image)], []) if step else polynomial

    lifted = moved(divisibility.primitive(field.lifted(store))[1], shift)
    if ROOT not in lifted.ranges():  # it is its own conjugate
        norm, repeats = lifted, field.degree
    else:
        norm, repeats = resultant(field.minimal, lifted, ROOT), 1
    factors = libraries.FlintRing(list(norm.ranges())).factors(norm)
    return [(field.lowered(moved(factor, -shift)), n * repeats) for factor, n in factors]
