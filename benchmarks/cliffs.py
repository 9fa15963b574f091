"""Every public operation, at a tiny and a large size in every domain, so that a cliff shows."""

import pickle
import time

import numpy as np
from sympy import CC, GF, QQ, RR, ZZ, ZZ_I, I, Rational, RealField, sqrt
from sympy.abc import a, t, x, y, z

from sympy_mvp import Mvp, MvpError, MvpFraction, Series, det

from .measure import duration

GENS = [t, x, y, z]
#: Each domain, and a coefficient that needs it.
DOMAINS = {
    "ZZ": (ZZ, 3),
    "QQ": (QQ, Rational(2, 3)),
    "RR": (RR, Rational(1, 4)),
    "GF(p)": (GF(32003), 3),
    "ZZ[i]": (ZZ_I, 1 + I),
    "QQ<√2,√3>": (QQ.algebraic_field(sqrt(2), sqrt(3)), sqrt(2) + sqrt(3)),
    "CC": (CC, 1 + I / 2),
    "50 digits": (RealField(dps=50), Rational(1, 4)),
    "ZZ[a]": (ZZ[a], 1 + a),
}


class Operands:
    """Two polynomials p and q, their product, and other things to work on."""

    def __init__(self, domain, coefficient, is_large):
        def read(expr):
            return Mvp(expr, gens=GENS, domain=domain)

        self.domain = domain
        self.base = read(1 + coefficient * x + y + (z + t if is_large else 0))
        self.degree = 10 if is_large else 1
        self.p = self.base**self.degree
        self.q = self.p + read(x * y)
        self.product = self.p * self.q
        self.expr, self.stored = self.p.as_expr(), pickle.dumps(self.p)
        self.line = read(1 + y + z)
        size = 5 if is_large else 2
        self.matrix = [[self.base + i * x**j for j in range(size)] for i in range(size)]


POINTS = np.linspace(0, 1, 100)
OPERATIONS = {
    "Mvp(expr)": lambda o: Mvp(o.expr, gens=GENS, domain=o.domain),
    "p + q": lambda o: o.p + o.q,
    "3 * p": lambda o: 3 * o.p,
    "p / 3": lambda o: o.p / 3,
    "p * q": lambda o: o.p * o.q,
    "mul(upto)": lambda o: o.p.mul(o.q, upto=o.degree),
    "power": lambda o: o.base ** (o.degree + 1),
    "exact /": lambda o: o.product / o.q,
    "divmod": lambda o: divmod(o.p, o.line),
    "reduce": lambda o: o.p.reduce({x**2: 1 - y}),
    "gcd": lambda o: o.p.gcd(o.q),
    "factor_list": lambda o: o.p.factor_list(),
    "==": lambda o: o.p == o.q,
    "hash": lambda o: hash(o.p),
    "degree": lambda o: o.p.degree(x),
    "coeff": lambda o: o.p.coeff(x, 1),
    "coeff_monomial": lambda o: o.p.coeff_monomial(x),
    "collect": lambda o: o.p.collect(x),
    "truncate": lambda o: o.p.truncate(3),
    "diff": lambda o: o.p.diff(x),
    "integrate": lambda o: o.p.integrate(x),
    "invert": lambda o: o.p.invert(x),
    "subs(number)": lambda o: o.p.subs(x=2),
    "subs(swap)": lambda o: o.p.subs({x: y, y: x}, simultaneous=True),
    "subs(sum)": lambda o: o.p.subs(x=o.line),
    "value": lambda o: o.p(t=1, x=2, y=3, z=4),
    "float value": lambda o: o.p(t=0.1, x=0.2, y=0.3, z=0.4, a=0.5),
    "100 values": lambda o: o.p(t=POINTS, x=POINTS, y=0.3, z=0.4, a=0.5),
    "terms": lambda o: o.p.terms(),
    "as_dict": lambda o: o.p.as_dict(),
    "coeffs": lambda o: o.p.coeffs(),
    "map_coeffs": lambda o: o.p.map_coeffs(lambda c: 2 * c),
    "to_arrays": lambda o: o.p.to_arrays(),
    "evalf": lambda o: o.p.evalf(),
    "str": lambda o: str(o.p),
    "latex": lambda o: o.p.latex(),
    "as_expr": lambda o: o.p.as_expr(),
    "as_poly": lambda o: o.p.as_poly(),
    "pickle": lambda o: pickle.dumps(o.p),
    "unpickle": lambda o: pickle.loads(o.stored),
    "det": lambda o: det(o.matrix),
    "fraction": lambda o: MvpFraction(o.p, o.q),
    "1 / series": lambda o: 1 / Series(o.p, o.degree),
}


def least_time(call):
    """The best of as many calls as fit in 20 ms, after one that may fill caches."""
    times, deadline = [], None
    while deadline is None or time.perf_counter() < deadline:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        deadline = deadline or start + 0.02 + min(1.5 * times[0], 0.3)
    return min(times)


def cell(operation, operands):
    """Blank where the domain has no such operation, such as a float value in GF(p)."""
    try:
        return duration(least_time(lambda: operation(operands)))
    except MvpError:
        return ""


def report(operations):
    for title, is_large in (("3 terms", False), ("1,001 terms", True)):
        columns = [Operands(*pair, is_large) for pair in DOMAINS.values()]
        print(f"\n| {title} | {' | '.join(DOMAINS)} |\n{'| --- ' * (len(DOMAINS) + 1)}|")
        for name, operation in operations.items():
            cells = [cell(operation, operands) for operands in columns]
            print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
