"""Operations on a symbol that stands inside a coefficient or a generator."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable

from sympy import Derivative, Expr, Indexed, S

from ..._algorithms.substitution import at_once
from ..._engine import domains
from ..._engine.interface import Store
from ..._engine.variables import CompoundVariable, Variable, variable_for
from ..._errors import ArgumentError, PoleError
from ..._formats.expr import folding
from ..._formats.expr.to_expr import numbers_of, to_expr
from ..arguments import reading


def holders(store: Store, variable: Variable) -> list[Variable]:
    """The other variables that have this one inside them."""
    return [
        v
        for v in store.ranges()
        if not v.is_plain and v != variable and v.symbol.has(variable.symbol)
    ]


def hides(store: Store, variable: Variable) -> bool:
    may_be_number = variable.is_opaque and variable.symbol.is_number  # as I or sqrt(2) is
    values = numbers_of(store) if may_be_number else folding.coefficient_exprs(store)
    return bool(holders(store, variable)) or any(value.has(variable.symbol) for value in values)


def may_coincide(store: Store, variable: Variable) -> bool:
    """Whether another variable may be this one, as x[i] may be x[j]."""
    if variable.is_plain or not isinstance(symbol := variable.symbol, Indexed):
        return False
    others = (v.symbol for v in store.ranges() if not v.is_plain and v != variable)
    return any(
        isinstance(other, Indexed)
        and other.base == symbol.base
        and other.rank == symbol.rank
        and not _differ(other.indices, symbol.indices)
        for other in others
    )


def _differ(first: Iterable[Expr], second: Iterable[Expr]) -> bool:
    return any(i != j and (i - j).is_zero is False for i, j in zip(first, second, strict=False))


def _through(
    store: Store,
    inner: Collection[Variable],
    change: Callable[[Expr], Expr],
    gens: Iterable[Variable],
) -> Store:
    """Applies a change to the expression. What the generators turn into are generators too."""
    result = change(to_expr(store))
    if result.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
        raise PoleError(f"division by zero at that value of {', '.join(v.name for v in inner)}")
    images = [
        folding.lift(change(h.symbol)) for variable in inner for h in holders(store, variable)
    ]
    new = [
        v for image in images for v in image.ranges() if not v.is_plain and v.symbol.free_symbols
    ]
    return reading.reread(result, [*gens, *new], store)


def plain_parameters(store: Store) -> set[Variable]:
    """The symbols in the coefficients, if they can be made variables and then put back.

    That takes exact polynomials in plain symbols, and nothing such as sin(a) among the variables.
    """
    domain = store.declared
    if not (domain.is_PolynomialRing and domain.is_Exact) or domains.is_modular(domain):
        return set()
    parameters = set(map(variable_for, domain.symbols))
    are_simple = not any(isinstance(v, CompoundVariable) for v in (*parameters, *store.ranges()))
    return parameters if are_simple and parameters.isdisjoint(store.ranges()) else set()


def with_parameters_unfolded(
    store: Store, change: Callable[[Store], Store], brought: Collection[Variable] = ()
) -> Store:
    """Applies a change in the engine. Only the store's variables and `brought` stay variables."""
    result = change(folding.unfold(store))
    return folding.fold(result, result.ranges().keys() - store.ranges().keys() - set(brought))


def derive(store: Store, variable: Variable) -> Store:
    if not variable.symbol._diff_wrt:
        raise ArgumentError(
            f"{variable.name} stands inside a coefficient or a generator, where it cannot vary; "
            "replace it by a symbol with subs() first"
        )
    if plain_parameters(store):
        return with_parameters_unfolded(store, lambda unfolded: unfolded.derive(variable))
    return _through(store, [variable], lambda expr: expr.diff(variable.symbol), store.ranges())


def substitute(store: Store, values: dict[Variable, Store]) -> Store:
    """Substitutes all at once."""
    brought = {variable for value in values.values() for variable in value.ranges()}
    are_plain = not any(isinstance(variable, CompoundVariable) for variable in (*values, *brought))
    are_rational = all(domains.is_rational(value.declared) for value in values.values())
    if are_plain and are_rational and plain_parameters(store):
        steps = list(values.items())
        return with_parameters_unfolded(store, lambda s: at_once(s, steps, []), brought)
    replacements = {variable.symbol: to_expr(value) for variable, value in values.items()}

    def change(expr: Expr) -> Expr:
        # Each factor on its own, so that a zero cannot hide a pole beside it.
        if (expr.is_Add or expr.is_Mul) and expr not in replacements:
            return expr.func(*map(change, expr.args))
        result = expr.subs(replacements, simultaneous=len(replacements) > 1)
        return result.doit() if result != expr and result.has(Derivative) else result

    gone = {other for variable in values for other in (variable, *holders(store, variable))}
    return _through(store, values, change, (store.ranges().keys() - gone) | brought)
