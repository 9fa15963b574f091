"""The errors. Each derives from `MvpError` and from the error that a caller would expect."""

from __future__ import annotations

from typing import Any

from sympy.polys.polyerrors import CoercionFailed, ExactQuotientFailed, PolynomialError


class MvpError(Exception):
    """Base of every error that this package raises.

    >>> try:
    ...     Mvp("x +")
    ... except MvpError as error:
    ...     print(type(error).__name__)
    ParseError
    """


class ParseError(MvpError, ValueError):
    """Text that is not a polynomial.

    `cause` says why. `position` counts characters from 0; `line` and `column` count from 1.

    >>> try:
    ...     Mvp("1 + x^y")
    ... except ParseError as error:
    ...     print(error)
    the exponent is not an integer (line 1, column 7)
        1 + x^y
              ^
    """

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        start = text.rfind("\n", 0, position) + 1
        self.cause, self.position = cause, position
        self.line, self.column = text.count("\n", 0, position) + 1, position - start + 1
        first = max(start, position - 40)
        excerpt = text[first : position + 40].partition("\n")[0]
        excerpt = "".join(c if c.isprintable() else " " for c in excerpt).rstrip()
        place = f"(line {self.line}, column {self.column})\n    {excerpt}\n    "
        super().__init__(f"{cause} {place}{'^':>{position - first + 1}}" if text.strip() else cause)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause,), {**self.__dict__, "args": self.args}


class NotPolynomialError(MvpError, PolynomialError, ValueError):
    """An expression or a result that is not a Laurent polynomial, or has no Laurent series.

    >>> Mvp("1/x").integrate("x")
    Traceback (most recent call last):
    NotPolynomialError: the integral of a term in 1/x is a logarithm, not a polynomial
    """


class InexactDivisionError(MvpError, ExactQuotientFailed, ArithmeticError):
    """A division that leaves a remainder.

    >>> Mvp("x") / Mvp("1 + x")
    Traceback (most recent call last):
    InexactDivisionError: inexact division: the quotient is not a Laurent polynomial; ...
    """

    __init__ = Exception.__init__
    __str__ = Exception.__str__


class DisordError(MvpError, TypeError, ValueError):
    """An operation on a `Disord` whose result would depend on the order of its elements.

    >>> Mvp("1 + 2 x").coeffs()[0]
    Traceback (most recent call last):
    DisordError: a Disord has no order, so a position means nothing; ...
    """


class LimitError(MvpError, OverflowError):
    """A result past a limit on exponents, floats, coefficients or memory. See `set_limits`.

    >>> Mvp("x") ** 10**13
    Traceback (most recent call last):
    LimitError: an exponent would pass the limit of 10^12 in magnitude
    """


class MemoryLimitError(LimitError, MemoryError):
    """A result that does not fit in memory."""


class PoleError(MvpError, ZeroDivisionError):
    """A division by zero."""


class ArgumentError(MvpError, ValueError):
    """An argument of the right type with a wrong value."""


class ArgumentTypeError(MvpError, TypeError, ValueError):
    """An argument of the wrong kind."""


class DomainError(MvpError, CoercionFailed, ValueError):
    """A coefficient that its domain cannot hold."""


class TextPoleError(ParseError, PoleError):
    """A division by zero in text."""


class TextDivisionError(ParseError, InexactDivisionError, NotPolynomialError):
    """An inexact division in text."""


# The native engine raises these by name, so that both engines say the same.


def exponent_overflow() -> LimitError:
    return LimitError("an exponent would pass the limit of 10^12 in magnitude")


def float_overflow() -> LimitError:
    return LimitError(
        "a value is outside the range of floats; use exact numbers (domain=QQ) or mpmath's"
    )


def no_inverse(number: int, modulus: int) -> PoleError:
    return PoleError(f"division by zero: {shown(number)} has no inverse in GF({shown(modulus)})")


def out_of_memory() -> LimitError:
    return MemoryLimitError(
        "the result does not fit in the memory limit; ask for part of it with upto= or "
        "coefficient(), or see set_limits(memory=...)"
    )


def shown(value: object) -> str:
    """A value as a message quotes it: short, whatever its size."""
    try:
        text = repr(value)
    except (RecursionError, ValueError):  # too deep, or past Python's limit on digits
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 120 else f"{text[:100]} ... {text[-15:]}"
