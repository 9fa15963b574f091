"""Vectors whose order is unspecified."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import compress, repeat
from typing import Any

import gmpy2
import sympy
from gmpy2 import mpq, mpz

from .._algorithms.powers import number_power
from .._engine import arithmetic, domains
from .._engine.interface import Store
from .._errors import ArgumentError, DisordError, PoleError, shown
from .._formats import pickling
from .._formats.text import printing
from .arguments.naming import is_array

_EXACT = (int, mpz, mpq)
_TUPLES = "each element here is a tuple; reduce it first, as in .map(sum)"


class Tag:
    """Where a vector came from: a polynomial, and the masks that have been applied since."""

    def __init__(self, store: Store, masks: tuple[bytes, ...] = ()) -> None:
        self.store, self.masks = store, masks

    def require(self, other: Tag) -> None:
        same = self.store is other.store or arithmetic.equal(self.store, other.store)
        if not same or self.masks != other.masks:
            raise DisordError(
                f"these come from different {'selections' if same else 'polynomials'}, so their "
                "orders need not match, and pairing their elements means nothing"
            )


def _with_numbers(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Keeps exact numbers exact and floats floats, where gmpy2 would make an mpfr of either."""

    def apply(a: Any, b: Any) -> Any:
        if isinstance(a, tuple) or isinstance(b, tuple):
            raise DisordError(_TUPLES)
        try:
            if isinstance(a, _EXACT) and isinstance(b, _EXACT):
                if operation is operator.truediv:
                    return mpq(a) / b
                if operation is operator.pow and b.denominator == 1:
                    value = number_power(a, int(b), sympy.ZZ)
                    return mpz(value) if value.denominator == 1 else value
            result = operation(a, b)
        except ZeroDivisionError:
            raise PoleError("division by zero in an element") from None
        if isinstance(result, (gmpy2.mpfr, gmpy2.mpc)):  # its precision is a global setting
            return (
                apply(*[float(x) if isinstance(x, _EXACT) else x for x in (a, b)])
                if isinstance(a, _EXACT) or isinstance(b, _EXACT)
                else result
            )
        return result.expand() if isinstance(result, sympy.Expr) else result

    return apply


def _elementwise(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: Disord, other: Any) -> Disord:
        operands = self._elements, self._paired(other)
        return self._like(map(operation, *(reversed(operands) if reflected else operands)))

    return method


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    return _elementwise(_with_numbers(operation)), _elementwise(_with_numbers(operation), True)


def _are_values(a: Any, b: Any) -> bool:
    kinds = (sympy.Expr, numbers.Number)
    return any(isinstance(x, sympy.Expr) for x in (a, b)) and all(
        isinstance(x, kinds) for x in (a, b)
    )


def _comparison(operation: Callable[[Any, Any], Any]) -> Any:
    def compare(a: Any, b: Any) -> bool:
        if isinstance(a, tuple) != isinstance(b, tuple):
            raise DisordError(_TUPLES)
        if operation in (operator.eq, operator.ne) and _are_values(a, b):
            return operation(bool((a - b).expand().is_zero), True)  # SymPy's == compares forms
        return bool(operation(a, b))

    return _elementwise(compare)


class Disord:
    """A vector with one element for each term of a polynomial, in no particular order.

    `Mvp.coeffs`, `Mvp.powers` and `Mvp.vars` make them. Elementwise operations take a scalar or a
    vector from an equal polynomial. Whatever would depend on the order raises `DisordError`.

    Examples
    --------
    >>> p = Mvp("5 - 3 x + 11 y")
    >>> c = p.coeffs()
    >>> c[c < 0] += 1000
    >>> p.with_coeffs(c)
    Mvp('5 + 997 x + 11 y')
    >>> c + (2 * p).coeffs()
    Traceback (most recent call last):
    DisordError: these come from different polynomials, ...
    """

    __slots__ = ("_elements", "_tag")
    __hash__ = None  # type: ignore[assignment]
    __array_ufunc__ = None  # NumPy and SymPy then leave mixed operations to this class
    _op_priority = 11.0
    _elements: list[Any]
    _tag: Tag

    def __init__(self, *arguments: object) -> None:
        raise DisordError(
            "a Disord comes from a polynomial: use p.coeffs(), p.powers() or p.vars()"
        )

    def _like(self, elements: Iterable[Any]) -> Disord:
        return tagged(elements, self._tag)

    def _paired(self, other: Any) -> Iterable[Any]:
        if isinstance(other, tuple) and self._elements and isinstance(self._elements[0], tuple):
            return repeat(other, len(self))
        return paired(other, self._tag, len(self))

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv)
    __mod__, __rmod__ = _arithmetic(operator.mod)
    __pow__, __rpow__ = _arithmetic(operator.pow)
    __and__, __rand__ = _arithmetic(operator.and_)
    __or__, __ror__ = _arithmetic(operator.or_)
    __xor__, __rxor__ = _arithmetic(operator.xor)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __neg__(self) -> Disord:
        return self.map(operator.neg)

    def __pos__(self) -> Disord:
        return self.map(operator.pos)

    def __abs__(self) -> Disord:
        return self.map(abs)

    def __invert__(self) -> Disord:
        return self.map(lambda x: not x if isinstance(x, bool) else ~x)

    def __getitem__(self, mask: Disord) -> Disord:
        flags = flags_of(mask, self._tag)
        return tagged(
            compress(self._elements, flags), Tag(self._tag.store, (*self._tag.masks, flags))
        )

    def __setitem__(self, mask: Disord, value: Any) -> None:
        flags, chosen = flags_of(mask, self._tag), self[mask]
        if isinstance(value, Disord) and value._tag.masks == self._tag.masks:
            value = value[mask]
        values = iter(chosen._paired(value))
        self._elements = [
            next(values) if flag else x for x, flag in zip(self._elements, flags, strict=True)
        ]

    def __len__(self) -> int:
        return len(self._elements)

    def __contains__(self, value: object) -> bool:
        try:
            return (self == value).any()
        except DisordError:
            return False

    def __iter__(self) -> Iterator[Any]:
        raise DisordError(
            "a Disord has no order to iterate in; use .map(), .sum() or .sorted(), or .elements() "
            "if any order will do"
        )

    def __array__(self, *arguments: Any, **options: Any) -> Any:
        return self.__iter__()

    def __bool__(self) -> bool:
        raise DisordError("a Disord has no one truth value; use .any() or .all()")

    def map(self, function: Callable[[Any], Any]) -> Disord:
        """Apply a function to each element.

        >>> Mvp("x y^2 + z").powers().map(sum).sorted()
        [1, 3]
        """
        return self._like(map(function, self._elements))

    def sum(self) -> Any:
        """The sum of the elements; for truth values, how many are true.

        >>> print(Mvp("2 x - 5 y").coeffs().sum())
        -3
        """
        return reduce(_with_numbers(operator.add), self._elements, 0)

    def mean(self) -> Any:
        """The mean of the elements, exact if they are.

        >>> print(Mvp("2 x - 5 y").coeffs().mean())
        -3/2
        """
        return _with_numbers(operator.truediv)(self.sum(), len(self._nonempty("mean")))

    def min(self) -> Any:
        """The least element.

        >>> print(Mvp("2 x - 5 y").coeffs().min())
        -5
        """
        return min(self._nonempty("minimum"))

    def max(self) -> Any:
        """The greatest element.

        >>> print(Mvp("2 x - 5 y").coeffs().max())
        2
        """
        return max(self._nonempty("maximum"))

    def _nonempty(self, what: str) -> list[Any]:
        if not self._elements:
            raise ArgumentError(f"an empty Disord has no {what}")
        return self._elements

    def any(self) -> bool:
        """Whether some element is true.

        >>> (Mvp("2 x - 5 y").coeffs() > 0).any()
        True
        """
        return any(self._elements)

    def all(self) -> bool:
        """Whether every element is true.

        >>> (Mvp("2 x - 5 y").coeffs() > 0).all()
        False
        """
        return all(self._elements)

    def sorted(self) -> list[Any]:
        """The elements in ascending order, or in SymPy's order if they have none of their own.

        >>> Mvp("y + x z").vars().sorted()
        [(x, z), (y,)]
        """
        try:
            return sorted(self._elements)
        except TypeError:
            return sorted(
                self._elements,
                key=lambda x: tuple(map(str, x)) if isinstance(x, tuple) else (str(x),),
            )

    def elements(self) -> list[Any]:
        """The elements as a list, in an order on which nothing should depend.

        >>> Mvp("x^3").powers().elements()
        [(3,)]
        """
        return list(self._elements)

    def _listing(self, show: Callable[[Any], str], gap: str) -> str:
        text = ", ".join(map(show, self._elements[:20]))
        return f"{text}, {gap}" if len(self) > 20 else text

    def __repr__(self) -> str:
        return f"Disord([{self._listing(str, '...')}], {len(self)} elements in some order)"

    def _latex(self, printer: Any = None) -> str:
        def show(element: Any) -> str:
            scalar = None if isinstance(element, bool) else domains.read_number(element)
            value = domains.to_expr(*scalar) if scalar else element
            holder = sympy.Tuple(*value) if isinstance(value, tuple) else value
            names = printing.latex_names(holder) if isinstance(holder, sympy.Basic) else {}
            return sympy.latex(value, symbol_names=names)

        listing = self._listing(show, r"\ldots")
        return rf"\left\{{{listing}\right\}} \text{{ ({len(self)} elements in some order)}}"

    def _repr_latex_(self) -> str:
        return printing.notebook(self._latex())

    def __copy__(self) -> Disord:
        return self._like(self._elements)

    def __reduce__(self) -> tuple[Any, ...]:
        # A domain's elements belong to SymPy's ground types, so they travel as expressions.
        domain = self._tag.store.declared
        own = bytes(not domains.is_machine(domain) and domain.of_type(x) for x in self._elements)
        elements = [
            domains.to_expr(x, domain) if flag else x
            for x, flag in zip(self._elements, own, strict=True)
        ]
        return pickling.reduced(
            "Disord", pickling.pack(self._tag.store), self._tag.masks, elements, own
        )


def tagged(elements: Iterable[Any], tag: Tag) -> Disord:
    vector = object.__new__(Disord)
    vector._elements, vector._tag = list(elements), tag
    return vector


@pickling.reader("Disord")
def _restore(packed: Any, masks: tuple[bytes, ...], elements: list[Any], own: bytes) -> Disord:
    store = pickling.unpack(*packed)
    counts = [len(store), *[mask.count(1) for mask in masks]]
    pickling.require(counts == [*map(len, masks), len(elements)])
    values = [
        domains.from_expr(x, store.declared) if flag else x
        for x, flag in zip(elements, own, strict=True)
    ]
    return tagged(values, Tag(store, masks))


def paired(value: Any, tag: Tag, count: int) -> Iterable[Any]:
    """The elements of a vector with this tag, or a scalar so many times."""
    if isinstance(value, Disord):
        tag.require(value._tag)
        return value._elements
    if domains.is_expressed(domain := tag.store.declared) and domain.of_type(value):
        value = domains.to_expr(value, domain)
    is_container = is_array(value) or isinstance(value, (set, Iterator))
    if is_container or (isinstance(value, Mapping) and not hasattr(value, "ring")):
        raise DisordError(
            f"a {type(value).__name__} has an order and a Disord has none, so their elements "
            "cannot be paired; use a scalar, or a Disord from the same polynomial"
        )
    return repeat(value.item() if type(value).__module__ == "numpy" else value, count)


def aligned(*vectors: Any) -> list[Any]:
    """The arguments as they are, or as lists in one order if any is a `Disord`."""
    first = next((vector for vector in vectors if isinstance(vector, Disord)), None)
    return [vector if first is None else list(first._paired(vector)) for vector in vectors]


def flags_of(mask: Any, tag: Tag) -> bytes:
    if not isinstance(mask, Disord):
        raise DisordError(
            f"a Disord has no order, so a position means nothing; in place of {shown(mask)}, use a "
            "condition such as d > 0"
        )
    tag.require(mask._tag)
    if not all(type(flag).__name__.lower().startswith("bool") for flag in mask._elements):
        raise DisordError("a mask must hold truth values, as d > 0 does; positions mean nothing")
    return bytes(map(bool, mask._elements))
