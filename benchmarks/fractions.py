"""Gcds and factors beside python-flint, and symbolic matrices beside SymPy."""

import operator
from functools import partial

import sympy
from sympy import Matrix, Symbol

from sympy_mvp import Mvp, charpoly, inv, linsolve

from .arithmetic import to_flint
from .measure import Job, same_as_flint


def gcd(common, first, second):
    p, q = Mvp(common) * Mvp(first), Mvp(common) * Mvp(second)
    a, b = to_flint([p, q])
    return Job(partial(p.gcd, q), {"python-flint": partial(a.gcd, b)}, same_as_flint)


def factor_list():
    p = Mvp("((1 + x + y + z + t)^6 + 1) ((1 + 2 x - y + 3 z - t)^6 + 2)")
    (peer,) = to_flint([p])

    def agree(ours, theirs):
        factors = [f for f, _ in theirs[1]]
        matched = [any(same_as_flint(p, f) for f in factors) for p, _ in ours[1]]
        return all(matched) and len(matched) == len(factors)

    return Job(p.factor_list, {"python-flint": peer.factor}, agree)


def nodal_matrix(rows=2, columns=3):
    """A grid of resistors, with capacitors to ground at two opposite corners."""
    size = rows * columns
    across = [(k, k + 1) for k in range(size) if (k + 1) % columns]
    down = [(k, k + columns) for k in range(size - columns)]
    matrix = sympy.zeros(size)
    for number, (i, j) in enumerate(across + down):
        conductance = 1 / Symbol(f"R{number}")
        for a, b, sign in ((i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)):
            matrix[a, b] += sign * conductance
    for number, node in enumerate((0, size - 1)):
        matrix[node, node] += Symbol("s") * Symbol(f"C{number}")
    return matrix


def same_at_a_point(ours, theirs):
    symbols = sorted(Matrix(ours).free_symbols, key=str)
    point = {symbol: sympy.prime(k + 5) for k, symbol in enumerate(symbols)}
    point = {symbol: sympy.Integer(value) for symbol, value in point.items()}
    return Matrix(ours).xreplace(point) == Matrix(theirs).xreplace(point)


def nodal_inverse():
    matrix = nodal_matrix()
    return Job(partial(inv, matrix), {"SymPy": matrix.inv}, same_at_a_point)


def nodal_solution():
    voltages = sympy.symbols("v:6")
    equations = list(nodal_matrix() * Matrix(voltages) - Matrix([1, 0, 0, 0, 0, 0]))
    return Job(
        partial(linsolve, equations, voltages),
        {"SymPy": partial(sympy.linsolve, equations, voltages)},
        lambda ours, theirs: same_at_a_point(ours.args[0], theirs.args[0]),
    )


def symmetric_charpoly():
    matrix = Matrix(6, 6, lambda i, j: Symbol(f"a{min(i, j)}{max(i, j)}"))
    return Job(partial(charpoly, matrix), {"SymPy": matrix.charpoly}, operator.eq)


DIVISORS = {
    "gcd-3-coprime": (partial(gcd, "1", "x^2 + y + 1", "x y + 2 z + 3"), 0.3),
    "gcd-3-shared": (partial(gcd, "x + y", "x + 2 y", "x - 3 y"), 0.3),
    "gcd-3-divisor": (partial(gcd, "x + 2 y + 3", "1", "2 x"), 0.3),
    "gcd-18000": (
        partial(
            gcd,
            "(1 + x + y + z + t)^11 + 1",
            "(1 + x - y + 2 z + t)^12 + 2",
            "(2 - x + y + z + 3 t)^12 + 3",
        ),
        0.7,
    ),
    "factor-list": (factor_list, 0.6),
}
MATRICES = {
    "inv": (nodal_inverse, 50),
    "linsolve": (nodal_solution, 20),
    "charpoly": (symmetric_charpoly, 15),
}
