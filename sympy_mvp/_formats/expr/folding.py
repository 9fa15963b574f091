"""Moves things between a store's coefficients and its variables.

With sqrt(2) or a parameter as a variable, arithmetic is native. As a coefficient it is reduced,
and a zero is seen to be zero.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from gmpy2 import mpq
from sympy import RR, Expr, Float, Mul, S, ordered

from ..._algorithms.tree import expand_tree
from ..._engine import arithmetic, backend, domains, radicals
from ..._engine.coded.codes import hidden_in
from ..._engine.coded.hidden import hidden_variable
from ..._engine.coded.store import CodedStore, recoded
from ..._engine.interface import Domain, Monomial, Store
from ..._engine.variables import Variable, is_symbol
from ..._errors import PoleError
from .from_expr import Reader
from .to_expr import numbers_of, to_expr


def lift(expr: Expr) -> Store:
    """Any expression as a store with numbers for coefficients."""
    return expand_tree(Reader().read(expr))


def unfold(store: Store) -> Store:
    """The store with what its coefficients hold, besides numbers, made into variables."""
    domain = store.declared
    if domains.is_machine(domain) or domains.is_floating(domain) or domain.is_FiniteField:
        return store
    if isinstance(store, CodedStore) and not store.code.precision:
        result = _lift_hidden(store.numbers)
    else:
        result = _lift_terms(store, numbers_of(store))
    return arithmetic.converted(result, domain.dom) if domains.is_modular(domain) else result


def unfold_exactly(store: Store) -> Store:
    """As `unfold`, but a float becomes the fraction that it is, and a residue an integer."""
    if domains.is_rational(store.declared):
        return store
    if store.declared is RR:
        return arithmetic.exactly(store)
    if isinstance(store, CodedStore):
        return _lift_hidden(arithmetic.exactly(store.numbers))
    return _lift_terms(
        store, [arithmetic.exact_value(c, store.declared) for c in store.coefficients()]
    )


def _lift_hidden(numbers: Store) -> Store:
    return numbers.rewrite(dict.fromkeys(hidden_in(numbers), 1), lambda v, e: lift(v.symbol**e))


def _lift_terms(store: Store, values: Sequence[Expr]) -> Store:
    terms = zip(store.monomials(), values, strict=True)
    return arithmetic.total([arithmetic.shifted(lift(value), m) for m, value in terms])


def fold(store: Store, constants: Collection[Variable], domain: Domain = None) -> Store:
    """The store with these variables moved into its coefficients."""
    variables = [variable for variable in store.ranges() if variable not in constants]
    if len(variables) == len(store.ranges()):
        return store if domain is None else arithmetic.converted(store, domain)
    present = [variable for variable in store.ranges() if variable in constants]
    if backend.kernel and (folded := _hide(store, present, domain)) is not None:
        return folded
    parts = store.split(variables)
    values = [to_expr(part) for part in parts.values()]
    if domain is None and store.declared.is_FiniteField:
        domain = store.declared.frac_field(*[variable.symbol for variable in present])
    return from_exprs(list(parts), values, domain)


def _hide(store: Store, constants: list[Variable], domain: Domain) -> Store | None:
    """Folds I, surds and parameters without a step for each term. None for other constants."""
    parameters = [variable for variable in constants if is_symbol(variable.symbol)]
    is_rational = domains.is_rational(store.declared)
    if not is_rational and (parameters or not store.declared.is_RealField):
        return None
    multiples = _by_radical(store, [v for v in constants if v not in parameters])
    if multiples is None:
        return None
    if domain is None:
        domain = _simplest_domain(multiples, parameters, store.declared)
    is_rounded = not domain.is_Exact and multiples.keys() - {S.One, S.ImaginaryUnit}
    if domains.is_machine(domain) or is_rounded:
        return None
    hiding: dict[Variable, Monomial] = dict.fromkeys(constants, ())  # the radicals are out already
    hiding.update({v: ((hidden_variable(v.symbol), 1),) for v in parameters})
    parts = [backend.zero(domain)]
    for radical, multiple in multiples.items():
        part = recoded(multiple.relabel(hiding), domain)
        if part is None:
            return None
        parts.append(part.mul(backend.term((), domains.from_expr(radical, domain), domain)))
    return arithmetic.total(parts)


def _by_radical(store: Store, constants: list[Variable]) -> dict[Expr, Store] | None:
    """What multiplies each distinct product of these, if all are I or roots of integers."""
    if not all(v.symbol is S.ImaginaryUnit or v.symbol.is_Pow for v in constants):
        return None
    groups: dict[radicals.Radical, list[Store]] = {}
    for monomial, part in store.split(constants).items():
        try:
            number = radicals.from_expr(Mul(*[v.symbol**e for v, e in monomial]))
        except radicals.NotRadicalError:
            return None
        for radical, value in number.items():
            groups.setdefault(radical, []).append(arithmetic.scaled(part, value))
    sums = {radicals.radical_to_expr(key): arithmetic.total(group) for key, group in groups.items()}
    return {radical: multiple for radical, multiple in sums.items() if len(multiple)}


def _simplest_domain(
    multiples: dict[Expr, Store], parameters: list[Variable], numbers: Domain
) -> Domain:
    """The domain for samples of all that the coefficients hold."""
    samples = set(multiples)
    for multiple in multiples.values():
        if not numbers.is_Exact:
            samples.add(Float(1, precision=numbers.precision))
        elif isinstance(multiple.coefficients(0, 1)[0], mpq):
            samples.add(S.Half)
        for variable in multiple.ranges().keys() & parameters:
            has_pole = multiple.ranges()[variable][0] < 0
            samples.add(1 / variable.symbol if has_pole else variable.symbol)
    return domains.domain_for(list(ordered(samples)))


def from_exprs(
    monomials: Sequence[Monomial], values: Sequence[Expr], domain: Domain = None
) -> Store:
    if any(value.has(S.NaN, S.ComplexInfinity) for value in values):
        raise PoleError("division by zero in a coefficient")
    if domain is None:
        domain = domains.domain_for(values)
    elements = [domains.from_expr(value, domain) for value in values]
    if domain.is_EX:
        elements = [element.simplify(element.ex) for element in elements]
    return backend.from_terms(monomials, elements, domain)


def coefficient_exprs(store: Store) -> list[Expr]:
    """The coefficients or what they are made of, if that may hold symbols."""
    if isinstance(store, CodedStore):
        return [variable.symbol for variable in hidden_in(store.numbers) if not variable.relation]
    return numbers_of(store) if domains.is_symbolic(store.declared) else []


def hidden_symbols(store: Store) -> set[Expr]:
    """The symbols inside coefficients and inside variables such as sin(x) or x[i]."""
    found = {s for value in coefficient_exprs(store) for s in value.free_symbols}
    for variable in store.ranges():
        if not variable.is_plain:
            found |= variable.symbol.free_symbols - {variable.symbol}
    return found
