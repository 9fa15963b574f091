"""Reads the rules that `reduce` takes, and the modulus of `pow`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from sympy import Dummy, Expr, GroebnerBasis, flatten, groebner, reduced

from ..._algorithms import division
from ..._algorithms.reduction import PowerRules, Reduce, Remainders
from ..._engine import arithmetic, backend
from ..._engine.interface import Store
from ..._engine.python import inverse_monomial
from ..._engine.variables import Variable, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, PoleError, shown
from ..._formats.expr import folding
from ..._formats.expr.from_expr import PolynomialReader
from . import operands, reading
from .naming import Holder, Scope


def read_rules(rules: Any, stores: Sequence[Store]) -> tuple[Reduce, Sequence[Store]]:
    """The reduction, and the stores in the domain that it works in."""
    if isinstance(rules, GroebnerBasis):
        return _read_basis(rules, stores)
    if not isinstance(rules, Mapping):
        raise ArgumentTypeError(
            f"the rules must be a mapping such as {{q**2: q}}, or a GroebnerBasis, not "
            f"{shown(rules)}; sympy.groebner() makes one from any relations"
        )
    scope = Scope(*stores)
    degrees: dict[Variable, int] = {}
    for key in rules:
        variable, degree = _read_power(key, scope)
        if variable in degrees:
            raise ArgumentError(
                f"{variable.name} has two rules; pass sympy.groebner() of the relations"
            )
        degrees[variable] = degree
    _check_reachable([v for v in degrees if v.is_opaque and v not in scope.variables], stores)
    scope.add(variables=degrees)
    # For a negative power, a replacement is divided by.
    replacements = [operands.divisor(_read_polynomial(value, scope)) for value in rules.values()]
    stores, replacements = _in_one_domain(stores, replacements)
    pairs = zip(degrees.values(), replacements, strict=True)
    return PowerRules(dict(zip(degrees, pairs, strict=True))), stores


def read_modulus(modulus: Any, store: Store) -> tuple[Reduce, Store]:
    """The remainder by one polynomial, and the store in its domain."""
    divisor = operands.operand(modulus, store)
    if divisor is None:
        raise ArgumentTypeError(f"the modulus must be a polynomial, not {shown(modulus)}")
    divisor = operands.divisor(divisor)
    if not len(divisor):
        raise PoleError("division by zero: the modulus is 0")
    if not divisor.ranges() and not isinstance(modulus, Holder):
        raise ArgumentError(
            f"every remainder by the number {shown(modulus)} is 0; to reduce the coefficients, "
            "use Mvp(p, domain=GF(n))"
        )
    divisor = arithmetic.shifted(divisor, inverse_monomial(division.poles_of(divisor)))
    store, divisor = arithmetic.over_field(*reading.reconciled([store, divisor]))
    return Remainders([divisor]), store


def _check_reachable(absent: Sequence[Variable], stores: Sequence[Store]) -> None:
    """A rule for cos(t) would pass over the cos(t) in a coefficient."""
    if not absent:
        return
    values = [value for store in stores for value in folding.coefficient_exprs(store)]
    for variable in absent:
        if any(value.has(variable.symbol) for value in values):
            raise ArgumentError(
                f"{variable.name} stands inside a coefficient, and is not itself a variable; "
                "read the polynomial again with it in gens="
            )


def _in_one_domain(
    first: Sequence[Store], second: Sequence[Store]
) -> tuple[Sequence[Store], list[Store]]:
    stores = list(arithmetic.unified(reading.reconciled([*first, *second])))
    return stores[: len(first)], stores[len(first) :]


def _read_polynomial(value: Any, scope: Scope) -> Store:
    """In text, names mean the scope's variables. In an expression, sin(t) is a variable too."""
    if isinstance(value, Holder):
        return value._store
    if isinstance(value, str):
        store = reading.read(value)
        return store.relabel({v: ((scope.by_name(v.name), 1),) for v in store.ranges()})
    if not isinstance(value, Expr) or value.is_Number:
        return reading.read(value)
    if value.is_Symbol and value.is_commutative:
        return backend.term(((variable_for(value), 1),))
    known = {variable for variable in scope.variables if variable.is_opaque}
    reader = PolynomialReader(sorted(known))  # to which exp(2 t) is a power of exp(t)
    found = folding.lift(value).ranges()
    pieces = {v for v in found if v.symbol.free_symbols and not reader.generator(v.symbol)}
    return reading.read_expr(value, sorted(pieces | known)).expand()


def _read_power(key: Any, scope: Scope) -> tuple[Variable, int]:
    if isinstance(key, Expr) and key.is_Pow and key.base.is_Symbol and key.exp.is_Integer:
        store = backend.term(((scope.find(key.base), int(key.exp)),))
    else:
        store = _read_polynomial(key, scope)
    monomial = store.monomials()[0] if len(store) == 1 else ()
    if (
        len(monomial) != 1
        or monomial[0][1] < 1
        or store.coefficients()[0] not in (1, store.declared.one)
    ):
        raise ArgumentError(
            f"a rule replaces a positive power of one variable, such as q**2, not {shown(key)}; "
            "for other relations, pass sympy.groebner() of them"
        )
    variable, degree = monomial[0]
    return variable if variable in scope.variables else scope.variable(variable.symbol), degree


def _read_basis(basis: GroebnerBasis, stores: Sequence[Store]) -> tuple[Reduce, Sequence[Store]]:
    scope = Scope(*stores)
    gens = [scope.variable(gen) for gen in basis.gens]
    _check_reachable([v for v in gens if v.is_opaque and v not in scope.variables], stores)
    # The basis may divide by its parameters, so they are coefficients throughout.
    parameters = {variable_for(s) for poly in basis.polys for s in poly.free_symbols_in_domain}
    stores = [folding.fold(store, parameters) for store in stores]
    stores, divisors = _in_one_domain(stores, [reading.read(poly) for poly in basis.polys])
    return Remainders(divisors, _gradings(basis, gens), partial(_inverse, basis)), stores


def _gradings(basis: GroebnerBasis, gens: list[Variable]) -> list[dict[Variable, int]]:
    """Weights, none negative, whose degrees compared in turn give the basis's monomial order."""
    units = [tuple(int(i == j) for j in range(len(gens))) for i in range(len(gens))]
    columns = [flatten(basis.order(unit)) for unit in units]
    gradings, earlier = [], [0] * len(gens)
    for row in zip(*columns, strict=True):
        # A degree matters only where the earlier ones are tied, so they may be added to it.
        weights = [w + max(-min(row), 0) * before for w, before in zip(row, earlier, strict=True)]
        if min(weights) < 0:
            raise ArgumentError(f"division need not end in the order {basis.order}; use grevlex")
        gradings.append(dict(zip(gens, weights, strict=True)))
        if not all(earlier):
            earlier = [a + b for a, b in zip(earlier, weights, strict=True)]
    return gradings


def _inverse(basis: GroebnerBasis, variable: Variable) -> Store | None:
    """Eliminates a name for the inverse, and checks the result: zero divisors may give one too."""
    name, field = Dummy(), basis.domain.get_field()
    relations = [*basis.exprs, name * variable.symbol - 1]
    for relation in groebner(relations, name, *basis.gens, domain=field).polys:
        if relation.LM().as_expr() != name:
            continue
        inverse = name - relation.monic().as_expr()
        excess = [inverse * variable.symbol - 1, basis.exprs, *basis.gens]
        if reduced(*excess, order=basis.order, domain=field)[1] == 0:
            return reading.read_expr(inverse, sorted(map(variable_for, basis.gens))).expand()
    return None
