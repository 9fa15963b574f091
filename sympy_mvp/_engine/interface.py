"""What an engine provides. Everything else is written once, above it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from .variables import Variable

MAX_EXPONENT = 10**12
MAX_WEIGHT = 10**12

Domain = Any
#: mpz or mpq in ZZ and QQ, float in RR, and the domain's own element elsewhere.
Coefficient = Any
#: Sorted by variable, with no zero exponent.
Monomial = tuple[tuple[Variable, int], ...]
#: Unlisted variables weigh 0. None gives every variable the weight 1.
Weights = dict[Variable, int] | None
#: Keeps the terms whose weighted degree is at most the int.
Rule = tuple[Weights, int]
Rules = Sequence[Rule]
#: Variables; how many entries each term has; each entry's variable, by position; its exponent.
#: The last three are buffers of signed integers, of 64 bits where a store gives them.
Columns = tuple[Sequence[Variable], Any, Any, Any]


class Store(Protocol):
    """An immutable polynomial, its terms in ascending lexicographic order of exponents.

    Two operands must have the same domain, except that ZZ, QQ and RR mix freely. `arithmetic`
    brings any others to that state. Machine floats are summed in the order of the left operand's
    terms, so the engines agree on them bit for bit.
    """

    @staticmethod
    def from_terms(
        monomials: Iterable[Iterable[tuple[Variable, int]]],
        coefficients: Iterable[Coefficient],
        domain: Domain,
        /,
    ) -> Store:
        """Terms and their variables may repeat, in any order. ZZ may be given fractions."""

    @staticmethod
    def from_columns(
        columns: Columns, coefficients: Iterable[Coefficient], domain: Domain, /
    ) -> Store: ...

    @staticmethod
    def sum(items: Sequence[Store], /) -> Store: ...

    @property
    def domain(self) -> Domain:
        """As `declared`, but QQ in place of ZZ while some coefficient is a fraction."""

    @property
    def declared(self) -> Domain:
        """The domain that the store was built with, and passes on to results."""

    def __len__(self) -> int: ...

    def monomials(self, start: int = 0, stop: int = ...) -> list[Monomial]: ...

    def coefficients(self, start: int = 0, stop: int = ...) -> list[Coefficient]: ...

    def columns(self) -> Columns: ...

    def index(self, monomial: Monomial, /) -> int | None:
        """The position among the terms, if the monomial has a term."""

    def ranges(self) -> dict[Variable, tuple[int, int]]:
        """The least and greatest exponent of each variable that occurs, sorted. Not a copy."""

    def degree_range(self, weights: Weights, /) -> tuple[int, int]:
        """The least and greatest weighted degree, or (0, 0) if there are no terms."""

    def bits(self) -> int:
        """About the length of the longest exact coefficient; 0 if unknown."""

    def equals(self, other: Store, /) -> bool:
        """Whether the terms are the same. Both must be exact, or both floats."""

    def __neg__(self) -> Store: ...

    def __add__(self, other: Store, /) -> Store:
        """Like `-` and `*`, raises TypeError for operands that do not mix."""

    def __sub__(self, other: Store, /) -> Store: ...

    def __mul__(self, other: Store, /) -> Store:
        """The same as ``mul(other, commute=True)``."""

    def mul(self, other: Store, rules: Rules = (), commute: bool = False) -> Store:
        """The terms of the product that obey the rules; the other pairs are never formed.

        With `commute`, float rounding does not depend on which operand comes first.
        """

    def meet(self, other: Store, /) -> Store:
        """The constant term of the product, in time linear in the operands."""

    def divide(self, other: Store, /) -> Store | None:
        """The exact quotient by a nonzero store, if there is one. Not for floats in sums."""

    def divide_with_remainder(self, other: Store, /) -> tuple[Store, Store] | None:
        """Long division of stores with no negative exponents, or None if the engine has none."""

    def power(self, exponent: int, /) -> Store | None:
        """The power by a recurrence, or None if that does not apply."""

    def select(self, rules: Rules, /) -> Store: ...

    def take(self, mask: bytes, /) -> Store: ...

    def grade(self, weights: Weights, /) -> dict[int, Store]:
        """The homogeneous parts, by ascending weighted degree."""

    def split(self, variables: Iterable[Variable], /) -> dict[Monomial, Store]:
        """For each monomial in these variables, what multiplies it."""

    def relabel(self, images: dict[Variable, Monomial], /) -> Store:
        """Replaces variables by monomials, all at once."""

    def substitute(self, values: dict[Variable, Store], /) -> Store | None:
        """Replaces variables by zero or single terms, all at once; None if that would not pay."""

    def rewrite(
        self, degrees: dict[Variable, int], image: Callable[[Variable, int], Store], /
    ) -> Store:
        """Replaces each power v^e by image(v, e), all at once, unless 0 <= e < degrees[v]."""

    def derive(self, variable: Variable, /) -> Store: ...

    def evaluate(self, values: dict[Variable, Any], out: Any, /) -> None:
        """Fills a buffer of floats, given a buffer of that length or of one for each variable."""
