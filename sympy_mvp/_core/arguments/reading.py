"""Makes stores from whatever users pass."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from gmpy2 import mpq, mpz
from sympy import QQ, ZZ, Expr, Poly
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.fields import FracElement
from sympy.polys.polyclasses import ANP
from sympy.polys.rings import PolyElement

from ..._algorithms import tree
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.variables import Variable, is_symbol, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, DomainError, shown
from ..._formats.expr import folding
from ..._formats.expr.from_expr import PolynomialReader
from ..._formats.expr.to_expr import to_expr
from ..._formats.text.parser import Parser
from ..truncation import Bound, rules_for
from .naming import Holder, Scope, keyed, scope_of_symbols


@dataclass
class Unexpanded:
    """A tree whose leaves still hold the `constants` as variables."""

    root: tree.Node
    variables: set[Variable]
    constants: set[Variable]
    domain: Domain

    def __post_init__(self) -> None:
        nodes = tree.walk(self.root)
        modular = self.domain is not None and domains.is_modular(self.domain)
        divides = self.constants and any(isinstance(node, tree.Quotient) for node in nodes)
        # Whether a division is exact depends on the relations among the coefficients.
        for leaf in nodes if modular or divides else ():
            if isinstance(leaf, tree.Leaf):
                leaf.store = folding.fold(
                    leaf.store, self.constants, self.domain if modular else None
                )

    def finish(self, store: Store) -> Store:
        store = folding.fold(store, self.constants, self.domain)
        if self.domain is ZZ and store.domain is not ZZ:
            raise DomainError("a coefficient is not an integer, so it is not in ZZ; use domain=QQ")
        return store

    def expand(self, upto: Bound | None = None) -> Store:
        if upto is None:
            return self.finish(tree.expand_tree(self.root))
        return self.finish(
            tree.expand_tree(self.root, rules_for(upto, self.scope(), self.variables))
        )

    def scope(self) -> Scope:
        scope = Scope(variables=self.variables)
        scope.hidden = {variable_for(s) for c in self.constants for s in c.symbol.free_symbols}
        return scope


def read_expr(expr: Expr, gens: Sequence[Variable] | None, domain: Domain = None) -> Unexpanded:
    reader = PolynomialReader(gens, domain)
    root = reader.read(expr)
    return Unexpanded(root, reader.variables - reader.constants, reader.constants, domain)


def _read_text(text: str, gens: Sequence[Variable] | None, domain: Domain) -> Unexpanded:
    # Decimals are exact in any exact domain; symbols in it must be read before they can go there.
    leaves = domain if domain is None or domains.is_floating(domain) else ZZ
    parser = Parser(text, leaves, Scope(variables=gens).by_name) if gens else Parser(text, leaves)
    root = parser.parse()
    variables = parser.variables if gens is None else parser.variables & set(gens)
    return Unexpanded(root, variables, parser.variables - variables, domain)


def unexpanded(value: Any, gens: Any = None, domain: Any = None) -> Unexpanded:
    if domain is not None:
        domain = domains.checked_domain(domain)
    if isinstance(value, str):
        found = _read_text(value, None if gens is None else Scope().distinct(gens), domain)
        return _without_domain_symbols(found)
    if isinstance(value, (Poly, PolyElement, FracElement)):
        value = _from_ring(value)
    elif isinstance(value, Holder):
        value = value._store
    elif not isinstance(value, sympy.Basic):
        value = _from_number(value, domain)

    if not isinstance(value, sympy.Basic):
        if gens is None:
            return _without_domain_symbols(
                Unexpanded(tree.Leaf(value), set(value.ranges()), set(), domain)
            )
        variables = Scope(value).for_gens().distinct(gens)
        return read_expr(to_expr(value), variables, domain or _kept_domain(value))
    if not isinstance(value, Expr) or value.is_Matrix:
        hint = "; subtract one side from the other" if value.is_Relational else ""
        raise ArgumentTypeError(f"{shown(value)} is not a polynomial{hint}")
    if gens is None:
        return _without_domain_symbols(read_expr(value, None, domain))
    return read_expr(value, scope_of_symbols(value).distinct(gens), domain)


def _without_domain_symbols(found: Unexpanded) -> Unexpanded:
    """With domain=ZZ[a], a is a coefficient even when gens= is not given."""
    if found.domain is None or not found.domain.is_Composite:
        return found
    own = found.variables & set(map(variable_for, found.domain.symbols))
    return Unexpanded(found.root, found.variables - own, found.constants | own, found.domain)


def _kept_domain(store: Store) -> Domain:
    """The domain to ask for when a store is read again from its expression, if it would be lost."""
    return store.declared if domains.is_modular(store.declared) else None


def reread(expr: Expr, gens: Iterable[Variable], like: Store) -> Store:
    return read_expr(expr, sorted(set(gens)), _kept_domain(like)).expand()


def _from_ring(element: Any) -> Store:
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


def read_scalar(value: Any, hint: Domain = None) -> tuple[Coefficient, Domain] | None:
    """A number, or an element of some domain, with its domain. `hint` is a domain to try."""
    if (
        hint is not None
        and hint.is_Exact
        and not domains.is_machine(hint)
        and not hint.is_FiniteField
        and hint.of_type(value)
    ):
        return value, hint
    if type(value).__name__ == "fmpz_mod" and hint is not None:
        return domains.from_rational(int(value), hint), hint
    if type(value).__name__ == "nmod":
        domain = sympy.GF(int(value.modulus()))
        return domains.from_rational(int(value), domain), domain
    if isinstance(value, DomainElement) and not isinstance(value, (PolyElement, FracElement)):
        return value, domains.checked_domain(value.parent())
    if getattr(value, "shape", None) == () and hasattr(value, "item") and hasattr(value, "flat"):
        value = value[()]
    return domains.read_number(value)


def _from_number(value: Any, domain: Domain) -> Store:
    scalar = read_scalar(value, domain)
    if scalar is None:
        raise ArgumentTypeError(
            f"cannot make a polynomial from {shown(value)}; pass text, a number or a SymPy "
            "expression, or see Mvp.from_terms and Mvp.sum"
        )
    return backend.term((), *scalar)


def read(
    value: Any,
    gens: Any = None,
    domain: Any = None,
    upto: Bound | None = None,
    imaginary: str | None = None,
) -> Store:
    if gens is None and domain is None and upto is None:
        if isinstance(value, Holder):
            return value._store
        if isinstance(value, (int, mpz, mpq)):
            return backend.term((), value)
    return unexpanded(value, gens, domain).expand(upto)


def reconciled(stores: Sequence[Store]) -> Sequence[Store]:
    """The stores, with whatever is a variable of one no longer in the coefficients of another."""
    if all(store.declared is ZZ or not domains.is_symbolic(store.declared) for store in stores):
        return stores
    variables = {variable for store in stores for variable in store.ranges()}
    symbols = [variable.symbol for variable in variables]
    return [
        reread(to_expr(store), variables, store)
        if symbols and any(value.has(*symbols) for value in folding.coefficient_exprs(store))
        else store
        for store in stores
    ]


def read_all(items: Iterable[Any]) -> Sequence[Store]:
    if isinstance(items, str) or not isinstance(items, (Iterable, sympy.MatrixBase)):
        raise ArgumentTypeError(f"expected several polynomials, as in a list, not {shown(items)}")
    return reconciled([item._store if isinstance(item, Holder) else read(item) for item in items])


def common_coefficients(
    values: Iterable[Any], domain: Domain = None, hint: Domain = None
) -> tuple[list[Coefficient], Domain]:
    """Numbers and expressions in one domain: `domain`, or else the simplest that holds them."""
    values = list(values)
    kinds = set(map(type, values))
    if kinds <= {int, mpz, mpq} and domain in (None, QQ):
        return values, domain or ZZ
    scalars = [read_scalar(value, domain or hint) or (_as_expr(value), None) for value in values]
    if domain is None:
        domain = domains.holding(
            (scalar for scalar in scalars if scalar[1] is not None),
            domains.domain_for([value for value, source in scalars if source is None]),
        )
    elements = [
        domains.from_expr(value, domain)
        if source is None
        else domains.convert(value, source, domain)
        for value, source in scalars
    ]
    return elements, domain


def _as_expr(value: Any) -> Expr:
    if isinstance(value, (Holder, str)):
        return to_expr(read(value))
    if isinstance(value, (PolyElement, FracElement)):
        return value.as_expr()
    if not isinstance(value, Expr) or not value.is_commutative or value.is_Matrix:
        hint = "; say its field with domain=" * isinstance(value, ANP)
        raise ArgumentTypeError(f"a coefficient must be a number, not {shown(value)}{hint}")
    if value.has(sympy.nan, sympy.zoo) or value.is_infinite:
        raise DomainError(f"a coefficient must be finite, not {shown(value)}")
    return value


def checked_store(store: Store, domain: Domain) -> Store:
    """A store that was built from a user's coefficients."""
    return Unexpanded(tree.Leaf(store), set(), set(), domain).finish(reconciled([store])[0])


def from_terms(terms: Any, domain: Any) -> Store:
    domain = None if domain is None else domains.checked_domain(domain)
    scope = Scope()
    variables: dict[Any, Variable] = {}
    monomials, values = [], []
    for powers, value in keyed(terms, {}):
        monomial = []
        for key, exponent in keyed(powers, {}):
            if not isinstance(key, (str, Expr)) or key not in variables:
                variables[key] = scope.find(key)
            monomial.append((variables[key], backend.whole_number(exponent, "an exponent")))
        monomials.append(monomial)
        values.append(value)
    return checked_store(
        backend.from_terms(monomials, *common_coefficients(values, domain)), domain
    )


def with_coefficients(store: Store, values: Iterable[Any]) -> Store:
    """The same monomials with other coefficients. A modulus, or QQ if it was asked for, stays."""
    elements, domain = common_coefficients(values, _kept_domain(store), store.declared)
    domain = QQ if domain is ZZ and store.declared is QQ else domain
    return checked_store(arithmetic.with_coefficients(store, elements, domain), None)


def read_monomial(value: Any, scope: Scope) -> Monomial:
    """A product of powers, as text, an expression, an `Mvp` or a mapping."""
    if hasattr(value, "items") and not isinstance(value, PolyElement):
        pairs = [
            (scope.variable(k), backend.whole_number(e, "an exponent")) for k, e in value.items()
        ]
        store = backend.term(tuple(pairs))
    elif isinstance(value, str):
        store = tree.expand_tree(Parser(value, None, scope.variable).parse())
    elif isinstance(value, Expr):
        gens = {v for v in scope.variables if v.is_opaque} | set(folding.lift(value).ranges())
        symbols = [v for v in gens if v in scope.variables or not v.is_opaque]
        store = read_expr(value, symbols).expand()
    else:
        store = read(value)
    if len(store) != 1 or not arithmetic.equal(store, backend.term(store.monomials()[0])):
        raise ArgumentError(f"{shown(value)} is not a monomial such as x y^2")
    for variable in store.ranges():
        scope.variable(variable.symbol)
    return store.monomials()[0]
