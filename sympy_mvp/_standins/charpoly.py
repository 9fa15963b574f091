"""`Matrix.charpoly`."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sympy
from sympy import QQ, ZZ, Dummy, Expr, PurePoly
from sympy.core.symbol import uniquely_named_symbol

from .._algorithms import gcd, libraries
from .._algorithms.determinants import characteristic_coefficients
from .._algorithms.fractions import Fraction, quotient
from .._core.arguments.naming import key_of
from .._core.mvp import Mvp
from .._engine import arithmetic, backend, domains
from .._engine.interface import Domain, Store
from .fallback import Declined, ours_or_sympys
from .matrices import for_sympy, rational_form, square_matrix
from .matrix_space import MatrixSpace
from .survey import is_small

#: SymPy simplifies the coefficients where it finds no ring for them. Longer ones take it minutes.
_MOST_TERMS_TO_SIMPLIFY = 8


def charpoly(matrix: Any, x: Any = "lambda", *arguments: Any, **options: Any) -> PurePoly:
    """The characteristic polynomial, as `Matrix.charpoly` gives it.

    The matrix may also be a NumPy array or a list of rows.

    Examples
    --------
    >>> charpoly([[a, 1], [1, 1 / y]], x)
    PurePoly(x**2 + (-a*y - 1)/y*x + (a - y)/y, x, domain='ZZ(y,a)')
    """
    matrix = for_sympy(square_matrix(matrix, "charpoly"))
    x = key_of(x) if isinstance(x, Mvp) else x

    def ours() -> PurePoly:
        is_explicit = isinstance(matrix, sympy.MatrixBase) and matrix.is_square
        if arguments or options or not is_explicit or rational_form(matrix) is not None:
            raise Declined
        return _characteristic(matrix, x)

    return ours_or_sympys(ours, lambda: matrix.charpoly(x, *arguments, **options))


def _characteristic(matrix: Any, x: Any) -> PurePoly:
    space = MatrixSpace()
    rows = [[space.entry(entry) for entry in row] for row in matrix.tolist()]
    domain = _plain_ring(space, rows) or matrix.to_DM().domain
    is_exact_ring = domain.is_Composite and domain.is_Exact
    # Elsewhere the form of SymPy's result depends on its way there, so only its own is == to it.
    if not is_exact_ring and matrix.rows <= 3 and is_small(*matrix.values()):
        with suppress(TypeError):  # SymPy 1.14 fails to sort the factors of some block matrices
            return matrix.charpoly(x)
    if not domain.is_Composite and not domain.is_EXRAW:
        raise Declined
    coefficients = characteristic_coefficients(rows, space.label(Dummy()))
    distinct = sympy.Tuple(*set(matrix.values()), sympify=False)
    x = uniquely_named_symbol(x, [distinct], modify=lambda name: f"_{name}")
    if domain.is_EXRAW:
        return PurePoly([_simplified(space, fraction) for fraction in coefficients], x)
    return PurePoly([_element(space, each, domain) for each in coefficients], x, domain=domain)


def _plain_ring(space: MatrixSpace, rows: list[list[Fraction]]) -> Domain | None:
    """The domain that SymPy finds for polynomials in symbols, without its search."""
    stores = [entry.numerator for row in rows for entry in row]
    ranges = [item for store in stores for item in store.ranges().items()]
    is_plain = all(variable.symbol.is_Symbol and low >= 0 for variable, (low, _) in ranges)
    if space.divides or space.precision or not ranges or not is_plain:
        return None
    ground = ZZ if all(store.domain is ZZ for store in stores) else QQ
    return ground.poly_ring(*[v.symbol for v in space.forms.ordered(v for v, _ in ranges)])


def _simplified(space: MatrixSpace, fraction: Fraction) -> Expr:
    expr = space.result(fraction)
    terms = len(fraction.numerator) + len(fraction.denominator)
    return sympy.simplify(expr) if terms <= _MOST_TERMS_TO_SIMPLIFY else expr


def _element(space: MatrixSpace, fraction: Fraction, domain: Domain) -> Any:
    """An element of SymPy's ring of polynomials or field of fractions, made term by term."""
    forms = space.forms
    forms.first = variables = list(map(space.label, domain.symbols))
    if not fraction.variables() <= {*variables, forms.unit}:
        raise Declined
    top, bottom = fraction.polynomials()
    if domain.is_PolynomialRing and domain.dom.is_ZZ and bottom.equals(backend.one()):
        return domain.ring.dtype(libraries.sympy_terms(top, variables, domain.dom))
    if forms.unit in fraction.variables():
        lowest = quotient(*forms.over_field([top, bottom]))
        top, bottom = map(forms.over_rationals, lowest.polynomials())
    is_integral = domain.is_FractionField and domain.is_Exact and len(top) > 0
    if is_integral:
        top, bottom = forms.integral(top, bottom)
    top, bottom = forms.over_field([top, bottom])
    if not is_integral:
        lead = gcd.leading_coefficient(bottom)
        top, bottom = arithmetic.divide(top, lead), arithmetic.divide(bottom, lead)

    ring = domain.field.ring if domain.is_FractionField else domain.ring
    ground = domains.checked_domain(ring.domain)

    def polynomial(store: Store) -> Any:
        store = arithmetic.converted(store, ground)
        return ring.dtype(libraries.sympy_terms(store, variables, ground))

    if domain.is_FractionField:
        return domain.field.raw_new(polynomial(top), polynomial(bottom))
    if bottom.ranges():
        raise Declined
    return polynomial(top)
