"""The vocabulary of R's mvp package. Wherever a polynomial is expected, text will do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from sympy import Expr

from ._core import disord
from ._core.arguments import naming
from ._core.collected import Collected
from ._core.conversions import variables
from ._core.disord import Disord
from ._core.families import (
    default_variables,
    homog,
    horner,
    kahle,
    knight,
    linear,
    ooom,
    product,
    rhmvp,
    rmvp,
    xyz,
)
from ._core.mvp import Mvp
from ._engine import domains
from ._errors import ArgumentError

__all__ = [
    "aderiv",
    "all_equal",
    "allvars",
    "as_function",
    "as_mvp",
    "coeffs",
    "constant",
    "deriv",
    "drop",
    "homog",
    "horner",
    "invert",
    "is_constant",
    "is_zero",
    "kahle",
    "knight",
    "laurent_factor",
    "linear",
    "mmvp",
    "mvp",
    "nterms",
    "onevarpow",
    "ooom",
    "powers",
    "product",
    "rhmvp",
    "rmvp",
    "series",
    "subs",
    "subvec",
    "summary",
    "taylor",
    "trunc",
    "trunc1",
    "truncall",
    "varchange",
    "vars",
    "xyz",
]

_Named = Mapping[Any, Any] | None


def as_mvp(x: Any) -> Mvp:
    """A polynomial from text, a number or an expression.

    >>> r.as_mvp("3 x y + z^3")
    Mvp('3 x y + z^3')
    """
    return Mvp(x)


def mvp(vars: Any, powers: Any, coeffs: Any) -> Mvp:
    """A polynomial from each term's variables, their powers, and its coefficient.

    >>> r.mvp([["x"], ["x", "y"]], [[2], [1, -1]], [5, 7])
    Mvp('7 x y^-1 + 5 x^2')
    """
    paired = _zipped(*disord.aligned(vars, powers, coeffs))
    terms: Any = ((_zipped(names, exponents), value) for names, exponents, value in paired)
    return Mvp.from_terms(terms)


def _zipped(*sequences: Any) -> list[Any]:
    lists = [naming.listed(sequence) for sequence in sequences]
    if len(set(map(len, lists))) > 1:
        raise ArgumentError("vars, powers and coeffs must match in length, term by term")
    return list(zip(*lists, strict=True))


def mmvp(matrix: Any, coeffs: Any = 1, vars: Any = None) -> Mvp:
    """A polynomial from a matrix of powers, with a row for each term.

    >>> r.mmvp([[1, 0], [2, 3]], [4, 5], ["x", "y"])
    Mvp('4 x + 5 x^2 y^3')
    """
    rows = matrix.tolist() if hasattr(matrix, "tolist") else list(matrix)
    if not all(map(naming.is_array, rows)):
        raise ArgumentError("the matrix needs a row of powers for each term")
    names = default_variables(len(rows[0]) if rows else 0) if vars is None else vars
    return Mvp.from_arrays(
        names, rows, coeffs if isinstance(coeffs, Iterable) else [coeffs] * len(rows)
    )


def is_zero(p: Any) -> bool:
    """Whether there are no terms.

    >>> r.is_zero("x - x")
    True
    """
    return not Mvp(p)


def is_constant(p: Any) -> bool:
    """Whether there are no variables.

    >>> r.is_constant("3"), r.is_constant("x")
    (True, False)
    """
    return not Mvp(p).variables


def constant(p: Any) -> Any:
    """The constant term.

    >>> r.constant("5 + x")
    mpz(5)
    """
    p = Mvp(p)
    return domains.handed(p.constant(), p.domain)


def coeffs(p: Any) -> Disord:
    """The coefficients, in no particular order.

    >>> r.coeffs("5 + 2 x").sum()
    mpz(7)
    """
    return Mvp(p).coeffs()


def powers(p: Any) -> Disord:
    """Each term's powers, in no particular order.

    >>> r.powers("x y^2").elements()
    [(1, 2)]
    """
    return Mvp(p).powers()


def vars(p: Any) -> Disord:
    """Each term's variables, in no particular order.

    >>> r.vars("x y^2").elements()
    [(x, y)]
    """
    return Mvp(p).vars()


def allvars(p: Any) -> tuple[Expr, ...]:
    """All the variables, sorted.

    >>> r.allvars("z + x y")
    (x, y, z)
    """
    return Mvp(p).variables


def nterms(p: Any) -> int:
    """The number of terms.

    >>> r.nterms("(1 + x)^3")
    4
    """
    return len(Mvp(p))


def drop(p: Any) -> Any:
    """A constant as a number, and any other polynomial as it is.

    >>> r.drop("3"), r.drop("x")
    (mpz(3), Mvp('x'))
    """
    p = Mvp(p)
    return p if p.variables else constant(p)


def summary(p: Any) -> dict[str, Any]:
    """The main figures of a polynomial.

    >>> r.summary("2 + x y^3")
    {'terms': 2, 'variables': 2, 'highest_power': 3, 'lowest_power': 0, 'negative_powers': False,
     'constant': mpz(2)}
    """
    p = Mvp(p)
    lowest = min((low for low, _ in p._store.ranges().values()), default=0)
    return {
        "terms": len(p),
        "variables": len(p.variables),
        "highest_power": max((high for _, high in p._store.ranges().values()), default=0),
        "lowest_power": lowest,
        "negative_powers": lowest < 0,
        "constant": constant(p),
    }


def all_equal(target: Any, current: Any, tolerance: float = 1.5e-8) -> bool:
    """Whether the coefficients differ by at most `tolerance`, relative to the target's.

    >>> r.all_equal("0.3 x", Mvp("0.1 x") * 3)
    True
    """
    target = Mvp(target)
    if not (difference := target - Mvp(current)):
        return True
    scale = abs(target.coeffs()).sum() if target else 1
    return bool(abs(difference.coeffs()).sum() / scale <= tolerance)


def subs(
    p: Any, values: Any = None, /, lose: bool = True, drop: bool | None = None, **named: Any
) -> Any:
    """Substitute in the order given. A constant result is a number, unless `drop` is false.

    `lose` is the older name of `drop`.

    >>> r.subs("a + b", a="1 + b"), r.subs("a + b", a=1, b=2)
    (Mvp('1 + 2 b'), mpz(3))
    """
    if isinstance(values, bool):
        values, lose = None, values
    result = Mvp(p).subs(naming.keyed(values, named))
    keep = result.variables or not (lose if drop is None else drop)
    return result if keep else constant(result)


def subvec(p: Any, values: _Named = None, /, **named: Any) -> Any:
    """The values at vectors of points. Every variable must be given.

    >>> r.subvec("x^2 + y", x=range(3), y=1)
    array([1, 2, 5])
    """
    return Mvp(p)(values, **named)


def as_function(p: Any) -> Callable[..., Any]:
    """A function that substitutes its keyword arguments, and evaluates if any is a vector.

    >>> r.as_function("x^2 + y")(x=3, y=1)
    mpz(10)
    """
    p = Mvp(p)

    def function(values: _Named = None, /, **named: Any) -> Any:
        pairs = naming.keyed(values, named)
        return p(pairs) if any(naming.is_array(value) for _, value in pairs) else subs(p, pairs)

    return function


def varchange(p: Any, names: _Named = None, /, **named: Any) -> Mvp:
    """Rename variables, in the order given.

    >>> r.varchange("x + y^2", x="dx")
    Mvp('dx + y^2')
    """
    return Mvp(p).subs([(old, variables([new])[0]) for old, new in naming.keyed(names, named)])


def deriv(p: Any, names: Any, *more: Any) -> Mvp:
    """Differentiate once by each of the variables in turn.

    >>> r.deriv("x^3 y^2", ["x", "x", "y"])
    Mvp('12 x y')
    """
    return Mvp(p).diff({}, *naming.listed(names), *more)


def aderiv(p: Any, orders: _Named = None, /, **named: int) -> Mvp:
    """Differentiate by each variable so many times.

    >>> r.aderiv("x^3 y^2", x=2, y=1)
    Mvp('12 x y')
    """
    return Mvp(p).diff(orders or {}, **named)


def trunc(p: Any, n: int) -> Mvp:
    """The terms of total degree at most `n`.

    >>> r.trunc("(1 + x + y)^2", 1)
    Mvp('1 + 2 x + 2 y')
    """
    return Mvp(p).truncate(n)


def trunc1(p: Any, limits: _Named = None, /, **named: int) -> Mvp:
    """The terms in which each named variable has at most the given power.

    >>> r.trunc1("(x + y)^2", x=1)
    Mvp('2 x y + y^2')
    """
    return Mvp(p).truncate(dict(naming.keyed(limits, named)))


def truncall(p: Any, n: int) -> Mvp:
    """The terms in which no variable has a power above `n`.

    >>> r.truncall("(x + y)^2", 1)
    Mvp('2 x y')
    """
    return trunc1(p, dict.fromkeys(allvars(p), n))


def onevarpow(p: Any, exponents: _Named = None, /, **named: int) -> Mvp:
    """What multiplies exactly these powers of the named variables.

    >>> r.onevarpow("(x + y)^3", x=1)
    Mvp('3 y^2')
    """
    return Mvp(p).coeff(exponents, **named)


def series(p: Any, v: Any) -> Collected:
    """The polynomial grouped by powers of `v`.

    >>> r.series("(x + y)^2", "x")
    x^0(y^2) + x^1(2 y) + x^2(1)
    """
    return Mvp(p).collect(v)


def taylor(p: Any, vx: Any, va: Any) -> Collected:
    """The polynomial grouped by powers of `vx` minus `va`.

    >>> r.taylor("x^2", "x", "a")
    (x-a)^0(a^2) + (x-a)^1(2 a) + (x-a)^2(1)
    """
    return Mvp(p).collect(vx, about=va)


def invert(p: Any, v: Sequence[Any] | None = None) -> Mvp:
    """Replace the variables `v`, or all, by their reciprocals.

    >>> r.invert("1 + x y^2")
    Mvp('1 + x^-1 y^-2')
    """
    return Mvp(p).invert() if v is None else Mvp(p).invert(v)


def laurent_factor(p: Any) -> Mvp:
    """The least monomial that clears the negative powers.

    >>> r.laurent_factor("x^-2 + x/y")
    Mvp('x^2 y')
    """
    ranges = Mvp(p)._store.ranges()
    return Mvp.from_terms([({v.symbol: -low for v, (low, _) in ranges.items() if low < 0}, 1)])
