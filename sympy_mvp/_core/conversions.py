"""The public functions that make an `Mvp`, or turn one into something else."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from sympy import Expr, symbols

from .._engine import backend
from .._errors import ArgumentError
from .._formats.text import files
from .arguments import reading
from .arguments.naming import Scope, listed
from .mvp import Mvp, wrap
from .truncation import Bound


def variables(names: Any) -> tuple[Mvp, ...]:
    """A polynomial for each name or symbol. The result is a tuple, even for one.

    Ranges such as ``"x:3"`` work as in `sympy.symbols`.

    >>> u, v = variables("u v")
    >>> (u + v) ** 2
    Mvp('2 u v + u^2 + v^2')
    """
    has_range = isinstance(names, str) and ":" in names
    if not (given := listed(symbols(names, seq=True) if has_range else names)):
        raise ArgumentError("variables() needs at least one name")
    return tuple(wrap(backend.term(((Scope().find(name), 1),))) for name in given)


def from_sympy(expr: Any, gens: Any = None, domain: Any = None) -> Mvp:
    """Expand a SymPy expression in the engine. `gens` and `domain` are as for `Mvp`.

    >>> from_sympy((x + 1 / x) ** 2)
    Mvp('2 + x^-2 + x^2')
    >>> from_sympy((sin(x) + 1) ** 2, gens=[sin(x)])
    Mvp('1 + 2 sin(x) + sin(x)^2')
    """
    return Mvp(expr, gens=gens, domain=domain)


def to_sympy(p: Any) -> Expr:
    """The expression that `sympy.expand` would give.

    >>> to_sympy(Mvp("(x - y)(x + y)"))
    x**2 - y**2
    """
    return Mvp(p).as_expr()


def save(p: Any, path: str | os.PathLike[str]) -> None:
    """Write a polynomial as text that other algebra systems read. The write is atomic.

    What text cannot carry, such as assumptions or a modulus, is refused: use `pickle` for that.

    >>> save(Mvp("x^2/3 + 1/y"), folder / "p.txt")
    >>> print((folder / "p.txt").read_text())
    1/3*x^2 + y^(-1)
    """
    files.write_atomically(path, files.portable_text(reading.read(p)))


def load(path: str | os.PathLike[str], *, gens: Any = None, domain: Any = None) -> Mvp:
    """Read a text file from `save`, SymPy, Mathematica, Maple, Singular or R's mvp.

    >>> _ = (folder / "p.txt").write_text("# from Maple\\np := x^2 +\\n 2*y;")
    >>> load(folder / "p.txt")
    Mvp('x^2 + 2 y')
    """
    return from_bytes(Path(path).read_bytes(), gens, domain)


def from_bytes(data: bytes, gens: Any = None, domain: Any = None, upto: Bound | None = None) -> Mvp:
    gens = None if gens is None else listed(gens)
    text = files.polynomial_text(data, [str(gen) for gen in gens or ()])
    return Mvp(text, gens=gens, domain=domain, upto=upto)
