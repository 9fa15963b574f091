"""Where each of SymPy's functions fails to be analytic.

A hazard is an expression in the function's arguments, with the values that it must keep away from.
asin(z) is cut where 1 - z or 1 + z is negative, so it has two hazards of the kind CUT.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from itertools import combinations
from typing import Any, NamedTuple

import sympy
from sympy import Expr, I, S
from sympy.core.relational import Relational


class Kind(Enum):
    CUT = auto()  # a branch point at 0, and a cut along the negative numbers
    POLE = auto()  # at 0
    POLES = auto()  # at 0, -1, -2 and so on
    JUMP = auto()  # or a corner, at 0
    JUMPS = auto()  # at every integer


class Hazard(NamedTuple):
    kind: Kind
    value: Expr


def _cuts(*values: Expr, unless: bool | None = False) -> list[Hazard]:
    return [] if unless else [Hazard(Kind.CUT, value) for value in values]


def _each(kind: Kind, *values: Expr) -> list[Hazard]:
    return [Hazard(kind, value) for value in values]


def _poles(*values: Expr) -> list[Hazard]:
    return _each(Kind.POLES, *values)


def whole_exponent(exponent: Expr) -> int | None:
    """The exponent as an int, if it is one, as 2.0 is."""
    if exponent.is_Rational:
        return exponent.p if exponent.q == 1 else None
    return int(exponent) if exponent.is_Number and exponent.is_finite and not exponent % 1 else None


def _is_whole(value: Expr) -> bool:
    return bool(value.is_integer) or whole_exponent(value) is not None


def _is_counting(value: Expr) -> bool:
    return _is_whole(value) and bool(value.is_positive)


def _power(base: Expr, exponent: Expr) -> list[Hazard]:
    if not _is_whole(exponent):
        return _cuts(base)
    return [] if exponent.is_nonnegative else _each(Kind.POLE, base)


def _hypergeometric(above: Any, below: Any, z: Expr) -> list[Hazard]:
    if len(above) <= len(below) or any(_is_counting(1 - a) for a in above):
        return _poles(*below)
    return _poles(*below) + _cuts(1 - z if len(above) == len(below) + 1 else -z)


def _meijer(above: Any, below: Any, z: Expr) -> list[Hazard]:
    is_balanced = sum(map(len, above)) == sum(map(len, below))
    changes_on_circle = is_balanced and len(above[0]) + len(below[0]) <= sum(map(len, above))
    if changes_on_circle:
        return _cuts(z) + _each(Kind.JUMP, sympy.Abs(z) - 1)
    return _cuts(z)


def _elliptic(amplitude: Expr, *moduli: Expr) -> list[Hazard]:
    """Past a quarter period, an incomplete integral takes in the complete one."""
    found = _cuts(*[1 - m * sympy.sin(amplitude) ** 2 for m in moduli])
    is_short = amplitude.is_number and (S.Pi / 2 - abs(sympy.re(amplitude))).is_positive
    return found + _cuts(*[1 - m for m in moduli], unless=is_short)


def _elliptic_pi(n: Expr, *others: Expr) -> list[Hazard]:
    return _cuts(1 - n, 1 - others[0]) if len(others) == 1 else _elliptic(others[0], n, others[1])


def _hurwitz(s: Expr, a: Expr) -> list[Hazard]:
    return _poles(a) + _cuts(a, unless=_is_whole(s))


def _incomplete_beta(a: Expr, b: Expr, *ends: Expr) -> list[Hazard]:
    at_zero = _cuts(*ends, unless=_is_counting(a))
    return at_zero + _cuts(*[1 - end for end in ends], unless=_is_counting(b))


def _spherical(n: Expr, z: Expr) -> list[Hazard]:
    return _each(Kind.POLE, z) if _is_whole(n) else _cuts(z)


def _associated_legendre(n: Expr, m: Expr, z: Expr) -> list[Hazard]:
    return _cuts(1 - z, unless=m.is_even) + _cuts(1 + z, unless=m.is_even and _is_whole(n))


def _piecewise(*pieces: Any) -> list[Hazard]:
    relations = {r for _, condition in pieces for r in condition.atoms(Relational)}
    return _each(Kind.JUMP, *[r.lhs - r.rhs for r in sympy.ordered(relations)])


def by_class(rows: dict[str, Any]) -> dict[type, Callable[..., Any]]:
    """A table of functions of a node's arguments. A row may name several of SymPy's classes."""
    return {getattr(sympy, name): rule for names, rule in rows.items() for name in names.split()}


_RULES = by_class(
    {
        "exp sin cos sinh cosh sinc re im conjugate": lambda z: [],
        "erf erfc erfi erf2 Si Shi fresnels fresnelc dirichlet_eta riemann_xi": lambda *_: [],
        "airyai airybi airyaiprime airybiprime hermite laguerre assoc_laguerre": lambda *_: [],
        "Pow": _power,
        "log arg Ei Ci Chi": _cuts,
        "tan": lambda z: _each(Kind.POLE, sympy.cos(z)),
        "tanh": lambda z: _each(Kind.POLE, sympy.cosh(z)),
        "asin acos atanh erfinv": lambda z: _cuts(1 - z, 1 + z),
        "atan asinh": lambda z: _cuts(1 - I * z, 1 + I * z),
        "acosh": lambda z: _cuts(z - 1, z + 1),
        "atan2": lambda y, x: _cuts(x + I * y),
        "erfcinv": lambda z: _cuts(z, 2 - z),
        "erf2inv": lambda x, y: _cuts(1 - y - sympy.erf(x), 1 + y + sympy.erf(x)),
        "li Li": lambda z: _cuts(z, z - 1),
        "LambertW": lambda z, k=0: _cuts(z + 1 / S.Exp1) + _cuts(z, unless=k == 0),
        "gamma digamma trigamma beta": _poles,
        "loggamma": lambda z: _poles(z) + _cuts(z),
        "polygamma": _hurwitz,
        "factorial binomial FallingFactorial": lambda z, k=0: _poles(z + 1),
        "RisingFactorial": lambda z, k: _poles(z + k),
        "catalan": lambda z: _poles(z + S.Half),
        "harmonic": lambda z, s=S.One: _hurwitz(s, z + 1),
        "zeta": lambda s, a=S.One: _each(Kind.POLE, s - 1) + _hurwitz(s, a),
        "stieltjes": lambda n, a=S.One: _cuts(a),
        "polylog": lambda s, z: _cuts(1 - z),
        "lerchphi": lambda z, s, a: _cuts(1 - z) + _hurwitz(s, a),
        "uppergamma": lambda s, z: _cuts(z, unless=_is_counting(s)),
        "lowergamma": lambda s, z: _poles(s) + _cuts(z, unless=_is_counting(s)),
        "betainc betainc_regularized": _incomplete_beta,
        "besselj besseli": lambda n, z: _cuts(z, unless=_is_whole(n)),
        "bessely besselk hankel1 hankel2 expint": lambda n, z: _cuts(z),
        "jn yn hn1 hn2": _spherical,
        "marcumq": lambda m, a, b: _cuts(b, unless=_is_whole(m)),
        "legendre chebyshevt chebyshevu gegenbauer jacobi": lambda n, *rest: _cuts(
            1 + rest[-1], unless=_is_whole(n)
        ),
        "assoc_legendre": _associated_legendre,
        "hyper": _hypergeometric,
        "meijerg": _meijer,
        "appellf1": lambda a, b1, b2, c, x, y: _poles(c) + _cuts(1 - x, 1 - y),
        "elliptic_k elliptic_e elliptic_f": lambda z, m=None: (
            _cuts(1 - z) if m is None else _elliptic(z, m)
        ),
        "elliptic_pi": _elliptic_pi,
        "Abs sign Heaviside DiracDelta": lambda z, *_: _each(Kind.JUMP, z),
        "floor ceiling": lambda z: _each(Kind.JUMPS, z),
        "Max Min": lambda *args: _each(Kind.JUMP, *[a - b for a, b in combinations(args, 2)]),
        "Piecewise": _piecewise,
    }
)

#: These are defined on the integers or on a Riemann surface, or are constant between jumps.
NOWHERE_ANALYTIC = (
    *(sympy.KroneckerDelta, sympy.LeviCivita, sympy.primepi, sympy.totient, sympy.partition),
    *(sympy.periodic_argument, sympy.principal_branch, sympy.polar_lift),
)
_COMPLEX_ON_THE_REALS = (sympy.hankel1, sympy.hankel2, sympy.hn1, sympy.hn2)


def hazards(node: Expr) -> list[Hazard] | None:
    """Those of the outermost function or power; None for one that is not in the table."""
    rule = _RULES.get(node.func)
    return None if rule is None else rule(*node.args)


def is_real_on_the_reals(node: Expr) -> bool:
    """Whether real arguments give a real value, as long as they are off the cuts."""
    is_other_branch = isinstance(node, sympy.LambertW) and len(node.args) > 1
    return (
        node.func in _RULES and not isinstance(node, _COMPLEX_ON_THE_REALS) and not is_other_branch
    )


def cuts_that_turn_complex(node: Expr) -> list[Expr]:
    """Those along which real arguments give a value that is not real."""
    if isinstance(node, (sympy.Ei, sympy.atan2, sympy.atan, sympy.asinh)):
        return []
    return [value for kind, value in hazards(node) or () if kind is Kind.CUT]
