"""Polynomials as a matrix of exponents and a vector of coefficients."""

from __future__ import annotations

from typing import Any

from sympy import CC, RR

from ..._engine import backend, domains
from ..._engine.interface import MAX_EXPONENT, Store
from ..._engine.limits import require_memory
from ..._errors import ArgumentError, exponent_overflow
from ..arguments import reading
from ..arguments.naming import Scope


def to_arrays(store: Store, gens: Any) -> tuple[Any, Any]:
    import numpy as np

    wanted = list(store.ranges()) if gens is None else Scope(store).distinct(gens)
    if missing := store.ranges().keys() - set(wanted):
        raise ArgumentError(f"gens must list every variable, and lacks {min(missing).name}")
    require_memory(len(store) * (8 * len(wanted) + 100))
    variables, counts, positions, exponents = store.columns()
    column_of = {variable: k for k, variable in enumerate(wanted)}
    columns = np.array([column_of.get(variable, 0) for variable in variables], np.int64)
    matrix = np.zeros((len(store), len(wanted)), np.int64)
    matrix[np.repeat(np.arange(len(store)), counts), columns[np.asarray(positions)]] = exponents
    kind = float if store.declared is RR else complex if store.declared is CC else object
    return matrix, np.fromiter(store.coefficients(), kind)


def from_arrays(gens: Any, exponents: Any, coeffs: Any, domain: Any) -> Store:
    import numpy as np

    variables = Scope().distinct(gens)
    domain = None if domain is None else domains.checked_domain(domain)
    if np.ndim(np.asarray(coeffs, dtype=getattr(coeffs, "dtype", object))) != 1:
        raise ArgumentError("coeffs must be a flat sequence, with one number for each term")
    values = coeffs.tolist() if hasattr(coeffs, "dtype") else list(coeffs)
    matrix = np.asarray(exponents, dtype=None if hasattr(exponents, "dtype") else object)
    shape = len(values), len(variables)
    if matrix.shape != shape and (matrix.size or shape[0] * shape[1]):
        raise ArgumentError(
            f"exponents must have a row for each coefficient and a column for each variable: "
            f"shape {shape}, not {matrix.shape}"
        )
    if matrix.dtype.kind not in "iu":
        is_whole = matrix.dtype.kind == "f" and (matrix % 1 == 0).all()
        read = int if is_whole else lambda e: backend.whole_number(e, "an exponent")
        matrix = np.fromiter(map(read, matrix.flat), object)
    if matrix.size and max(int(matrix.max()), -int(matrix.min())) > MAX_EXPONENT:
        raise exponent_overflow()
    matrix = matrix.astype(np.int64).reshape(shape)
    rows, positions = np.nonzero(matrix)
    parts = np.bincount(rows, minlength=len(values)), positions, matrix[rows, positions]
    counts, positions, entries = (np.ascontiguousarray(part, np.int64) for part in parts)
    store = backend.from_columns(
        (variables, counts, positions, entries), *reading.common_coefficients(values, domain)
    )
    return reading.checked_store(store, domain)
