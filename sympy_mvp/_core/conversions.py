"""The public functions that make an `Mvp`, or turn one into something else."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from sympy import GF, Expr, symbols

from .._engine import backend, domains
from .._errors import ArgumentError, ArgumentTypeError, DomainError, shown
from .._formats.text import files
from .arguments import reading
from .arguments.naming import Scope, listed
from .arguments.trees import Vocabulary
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
    """Write a polynomial as one line of text, with ``*`` and ``^``. The write is atomic.

    What text cannot carry, such as assumptions or a modulus, is refused: use `pickle` for that.
    A name that `sympify` takes for something else, such as ``E`` or ``lambda``, is warned of.

    >>> save(Mvp("x^2/3 + 1/y"), folder / "p.txt")
    >>> print((folder / "p.txt").read_text())
    1/3*x^2 + y^(-1)
    """
    files.write_atomically(path, files.portable_text(reading.read(p)))


def load(
    path: str | os.PathLike[str],
    *,
    gens: Any = None,
    domain: Any = None,
    imaginary: str | None = None,
) -> Mvp:
    """Read a text file of one polynomial, from `save` or from another system.

    `gens`, `domain` and `imaginary` are as for `Mvp`.

    >>> _ = (folder / "p.txt").write_text("# from Maple\\np := x^2 +\\n 2*y;")
    >>> load(folder / "p.txt")
    Mvp('x^2 + 2 y')
    """
    return from_bytes(_bytes_of(path), gens, domain, imaginary=imaginary, count="one")[0]


def load_all(
    path: str | os.PathLike[str],
    *,
    gens: Any = None,
    domain: Any = None,
    imaginary: str | None = None,
) -> list[Mvp]:
    """Read a text file of several polynomials: a list, an ideal, a system, or one to a line.

    A modulus that the file states becomes the domain. The arguments are as for `load`.

    >>> _ = (folder / "system.txt").write_text("{x^2 + I*y, x - y/3}")
    >>> load_all(folder / "system.txt", imaginary="I")
    [Mvp('x^2 + I y', domain=ZZ_I), Mvp('x - 1/3 y')]
    """
    return from_bytes(_bytes_of(path), gens, domain, imaginary=imaginary, count="several")


def _bytes_of(path: Any) -> bytes:
    if not isinstance(path, (str, os.PathLike)):
        raise ArgumentTypeError(f"expected the path of a file, not {shown(path)}")
    return Path(path).read_bytes()


def from_bytes(
    data: bytes,
    gens: Any = None,
    domain: Any = None,
    upto: Bound | None = None,
    imaginary: str | None = None,
    count: files.Count = "any",
) -> list[Mvp]:
    """The polynomials in a file's contents."""
    gens = None if gens is None else [files.name_as_read(gen) for gen in listed(gens)]
    domain = None if domain is None else domains.checked_domain(domain)
    given = Vocabulary(gens, domain, imaginary)
    contents = files.read(data, given.listed, given.declared, count)
    if modulus := contents.modulus:
        if domain is None:
            domain = domains.checked_domain(GF(modulus))
        elif domains.is_modular(domain) and domain.characteristic() != modulus:
            raise DomainError(f"the file is modulo {modulus}; leave out domain={domain}")
    vocabulary = Vocabulary(gens, domain, imaginary, contents.variables)
    return [wrap(vocabulary.read(text).expand(upto)) for text in contents.polynomials]
