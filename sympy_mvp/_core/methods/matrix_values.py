"""The value of a polynomial in one variable at a square matrix."""

from __future__ import annotations

from contextlib import suppress

from sympy import MatrixBase
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.polys.matrices import DomainMatrix

from ..._engine import domains
from ..._engine.interface import Store
from ..._engine.variables import Variable
from ..._errors import ArgumentError, DomainError, PoleError
from ..._formats.expr import zeros
from ..._formats.expr.to_expr import numbers_of


def at_matrix(store: Store, variable: Variable, matrix: MatrixBase) -> MatrixBase:
    """By Horner's rule, with the constant term a multiple of the identity."""
    if others := store.ranges().keys() - {variable}:
        raise ArgumentError(
            f"a matrix can be the value of the only variable, but {min(others).name} is another; "
            "set it with subs() first"
        )
    if not matrix.is_square:
        raise ArgumentError(f"the matrix must be square, but is {matrix.rows} by {matrix.cols}")
    if not all(entry.is_commutative for entry in matrix):
        raise ArgumentError("the entries of the matrix must commute; use as_expr().subs()")
    if domains.is_modular(store.declared):
        raise DomainError(f"a SymPy matrix cannot hold values in {store.domain}")
    exponents = [dict(monomial).get(variable, 0) for monomial in store.monomials()]
    low = min([0, *exponents])
    identity = matrix.eye(matrix.rows)
    result, previous = matrix.zeros(matrix.rows), max([0, *exponents])
    for exponent, coefficient in zip(exponents[::-1], numbers_of(store)[::-1], strict=True):
        result = _times_power(result, matrix, previous - exponent) + coefficient * identity
        previous = exponent
    result = _times_power(result, matrix, previous - low)
    return _times_power(result, _inverse(matrix, variable), -low) if low else result


def _times_power(factor: MatrixBase, base: MatrixBase, n: int) -> MatrixBase:
    a, b = DomainMatrix.from_Matrix(factor).unify(DomainMatrix.from_Matrix(base))
    return type(factor)((a * b**n).to_Matrix())


def _inverse(matrix: MatrixBase, variable: Variable) -> MatrixBase:
    has_relations = domains.domain_for(matrix.flat()).is_EX
    if not (has_relations and zeros.is_zero(matrix.det(method="berkowitz"))):
        with suppress(NonInvertibleMatrixError):
            return matrix.inv()
    raise PoleError(
        f"division by zero: {variable.name} has a negative power, and the matrix has no inverse"
    )
