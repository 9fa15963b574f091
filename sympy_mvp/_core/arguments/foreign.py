"""Polynomials as other libraries hold them: SymPy's rings, dicts, NumPy, python-flint, SymEngine.

A library is recognised by its classes' module, so none is imported here.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from gmpy2 import mpq
from sympy import ZZ, Poly
from sympy.polys.fields import FracElement

from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.variables import Variable, is_symbol, named, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, shown
from ..._formats.expr import folding
from .naming import Scope
from .scalars import common_coefficients, is_from
from .trees import read_expr


def from_ring(element: Any) -> Store:
    if isinstance(element, Poly):
        gens, domain = element.gens, element.domain
    else:
        gens, domain = element.parent().symbols, element.parent().dom
    domain = domains.checked_domain(domain)
    are_symbols = all(map(is_symbol, gens))
    if isinstance(element, FracElement) or domains.is_symbolic(domain) or not are_symbols:
        # Poly takes 1/x and sqrt(2) for generators of their own.
        bases = [g.base if g.is_Pow and g.exp.is_Integer else g for g in gens if g.free_symbols]
        variables = sorted(set(map(variable_for, bases)))
        is_kept = domains.is_modular(domain) or (are_symbols and domain.is_Composite)
        return read_expr(element.as_expr(), variables, domain if is_kept else None).expand()
    terms = element.as_dict(native=True) if isinstance(element, Poly) else element
    variables = list(map(variable_for, gens))
    values = [_element(value, domain) for value in terms.values()]
    return backend.from_terms([list(zip(variables, m, strict=True)) for m in terms], values, domain)


def _element(value: Any, domain: Domain) -> Coefficient:
    """One of SymPy's own elements as the engine holds it."""
    if domains.is_rational(domain):
        return mpq(int(value.numerator), int(value.denominator))
    return (
        domains.from_expr(domains.to_expr(value, domain), domain)
        if domains.is_floating(domain)
        else value
    )


def from_symengine(value: Any) -> Any:
    """SymEngine's expression as SymPy's, and anything else as it is."""
    return value._sympy_() if is_from(value, "symengine") and hasattr(value, "_sympy_") else value


def from_exponents(terms: Any, gens: Any, domain: Domain) -> Store:
    """From a mapping of exponent tuples, as `Poly.as_dict` gives."""
    if gens is None and any(terms.keys()):
        raise ArgumentTypeError(
            "a dict of exponent tuples needs gens= to say which variable each place is for; "
            "for {variable: power} pairs see Mvp.from_terms"
        )
    variables = [] if gens is None else Scope().distinct(gens)
    monomials = []
    for key in terms:
        exponents = key if isinstance(key, (tuple, sympy.Tuple)) else (key,)
        if len(exponents) != len(variables):
            raise ArgumentError(
                f"the key {shown(key)} needs one exponent for each of the {len(variables)} gens"
            )
        powers = [backend.whole_number(e, "an exponent") for e in exponents]
        monomials.append(list(zip(variables, powers, strict=True)))
    return backend.from_terms(monomials, *common_coefficients(terms.values(), domain))


def _variables(names: Sequence[str], gens: Any) -> list[Variable]:
    """For another library's names: `gens` in order if those are all new, and else as named."""
    if gens is None:
        return list(map(named, names))
    given = Scope().distinct(gens)
    if any(variable.name in names for variable in given):
        return list(map(Scope(variables=given).by_name, names))
    if len(given) != len(names):
        raise ArgumentError(
            f"gens= must pick from the variables {', '.join(names)}, or give each a new name"
        )
    return given


def is_flint_polynomial(value: Any) -> bool:
    ring, _, kind = type(value).__name__.rpartition("_")
    is_exact = ring in ("fmpz", "fmpq", "nmod", "fmpz_mod")
    return is_exact and kind in ("poly", "mpoly") and is_from(value, "flint")


def from_flint(polynomial: Any, gens: Any) -> Store:
    ring, _, kind = type(polynomial).__name__.rpartition("_")
    values = polynomial.coeffs()
    if kind == "mpoly":
        context = polynomial.context()
        names, rows = context.names(), polynomial.monoms()
    else:
        context = polynomial
        names, rows = ["x"], [(k,) for k in range(len(values))]
    variables = _variables(names, gens)
    monomials = [list(zip(variables, map(int, row), strict=True)) for row in rows]
    if ring == "fmpq":
        return backend.from_terms(monomials, [mpq(int(c.p), int(c.q)) for c in values], sympy.QQ)
    store = backend.from_terms(monomials, list(map(int, values)), ZZ)
    if ring == "fmpz":
        return store
    return arithmetic.converted(store, domains.checked_domain(sympy.GF(int(context.modulus()))))


#: For each of NumPy's bases, the a, b, c, d in d P[n+1] = (a u + b) P[n] - c P[n-1].
_RECURRENCES: dict[str, Callable[[int], tuple[int, int, int, int]]] = {
    "Polynomial": lambda n: (1, 0, 0, 1),
    "Chebyshev": lambda n: (2 if n else 1, 0, 1, 1),
    "Legendre": lambda n: (2 * n + 1, 0, n, n + 1),
    "Laguerre": lambda n: (-1, 2 * n + 1, n, n + 1),
    "Hermite": lambda n: (2, 0, 2 * n, 1),
    "HermiteE": lambda n: (1, 0, n, 1),
}


def numpy_basis(value: Any) -> str | None:
    """The name of the NumPy polynomial class that the value is an instance of."""
    for cls in type(value).__mro__:
        if cls.__name__ in (*_RECURRENCES, "poly1d") and cls.__module__.startswith("numpy"):
            return cls.__name__
    return None


def from_numpy(polynomial: Any, basis: str, gens: Any, domain: Domain) -> Store:
    """The same function in powers of the variable, computed exactly and rounded once."""
    is_old = basis == "poly1d"
    (x,) = _variables([polynomial.variable if is_old else polynomial.symbol], gens)
    given = polynomial.coeffs[::-1] if is_old else polynomial.coef
    values, domain = common_coefficients(given, domain)
    if is_old or (
        basis == "Polynomial" and polynomial.domain.tolist() == polynomial.window.tolist()
    ):
        return backend.from_terms([[(x, k)] for k in range(len(values))], values, domain)

    ends, end_domain = common_coefficients([*polynomial.domain, *polynomial.window], None)
    low, high, left, right = (_exact(end, end_domain, domain) for end in ends)
    if low == high:
        raise ArgumentError(f"the domain of {shown(polynomial)} is a single point")
    u = folding.lift(left + sympy.expand((right - left) / (high - low)) * (x.symbol - low))

    # Clenshaw's scheme: the series from term n on is `current` P[n] + `lagging` P[n-1].
    current = lagging = backend.zero()
    for n in reversed(range(len(values))):
        a, b, c, d = _RECURRENCES[basis](n)
        step = arithmetic.scaled(u, mpq(a, d)) + backend.term((), mpq(b, d))
        value = folding.lift(arithmetic.exact_value(values[n], domain))
        current, lagging = current * step + lagging + value, arithmetic.scaled(current, mpq(-c, d))
    if end_domain.is_ComplexField:
        domain = domains.unify(domain, end_domain)
    return folding.fold(current, current.ranges().keys() - {x}, domain if domain.is_Field else None)


def _exact(value: Coefficient, source: Domain, target: Domain) -> sympy.Expr:
    """An end of an interval. An exact domain takes it as its decimal, as it does coefficients."""
    if target.is_Exact and source.is_RealField:
        return domains.to_expr(domains.convert(value, source, sympy.QQ), sympy.QQ)
    return arithmetic.exact_value(value, source)
