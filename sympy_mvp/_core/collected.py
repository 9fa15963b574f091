"""A polynomial grouped by the powers of some of its variables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Mul

from .._algorithms.substitution import in_order
from .._engine import arithmetic, backend
from .._engine.interface import Store
from .._engine.variables import Variable, named
from .._errors import ArgumentError
from .._formats import pickling
from .._formats.expr.to_expr import to_expr
from .._formats.text import printing
from .arguments import reading
from .arguments.naming import Scope, keyed

if TYPE_CHECKING:
    from .mvp import Mvp


def read_centres(scope: Scope, variables: Sequence[Variable], about: Any) -> list[Store]:
    if isinstance(about, Mapping) and not hasattr(about, "ring"):
        given = {scope.variable(key): value for key, value in keyed(about, {})}
        if extra := given.keys() - set(variables):
            raise ArgumentError(f"about= names {min(extra).name}, which is not being collected")
        about = [given.get(variable, 0) for variable in variables]
    elif not isinstance(about, (list, tuple)):
        about = [0] * len(variables) if about is None else [about]
    if len(about) != len(variables):
        raise ArgumentError("about= needs one centre for each variable, as a list or a mapping")
    centres = [reading.read(value) for value in about]
    if inside := set(variables) & Scope(*centres).for_gens().variables:
        raise ArgumentError(
            f"a centre cannot depend on {min(inside).name}, which is being collected"
        )
    return centres


def displacement(variable: Variable, centre: Store, style: printing.Style) -> str:
    """The text of x - a, with x first."""
    name = style.name(variable)
    if not len(centre):
        return name
    rest = printing.write(-centre, style)
    is_latex = isinstance(style, printing.Latex)
    text = f"{name} - {rest[len(style.minus) :]}" if rest.startswith("-") else f"{name} + {rest}"
    return rf"\left({text}\right)" if is_latex else f"({re.sub(r' ([-+]) ', lambda m: m[1], text)})"


class Collected(Mapping[Any, "Mvp"]):
    """What `Mvp.collect` gives: a read-only mapping from power to coefficient, in ascending order.

    >>> groups = Mvp("a + b x^2 + c x^2").collect("x")
    >>> groups
    x^0(a) + x^2(b + c)
    >>> groups[2]
    Mvp('b + c')
    """

    def __init__(
        self,
        store: Store,
        variables: Sequence[Variable],
        centres: Sequence[Store],
        wrap: Callable[[Store], Mvp],
    ) -> None:
        self._source, self._variables, self._centres, self._wrap = store, variables, centres, wrap
        store, *centres = reading.reconciled([store, *centres])
        shifts = [
            (variable, arithmetic.add(backend.term(((variable, 1),)), centre))
            for variable, centre in zip(variables, centres, strict=True)
            if len(centre)
        ]
        # A generator such as sin(x) stays as it is: only the powers of x are regrouped.
        groups = in_order(store, shifts, []).split(variables)
        parts = {
            tuple(dict(head).get(v, 0) for v in variables): part for head, part in groups.items()
        }
        self._parts = {powers: parts[powers] for powers in sorted(parts)}

    def __getitem__(self, power: Any) -> Mvp:
        try:
            return self._wrap(self._parts[(power,) if len(self._variables) == 1 else power])
        except KeyError:
            raise KeyError(power) from None

    def __iter__(self) -> Iterator[Any]:
        return (powers[0] if len(powers) == 1 else powers for powers in self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def as_expr(self) -> Expr:
        """The polynomial as a SymPy expression, grouped in the same way.

        >>> Mvp("x^2").collect("x", about="a").as_expr()
        a**2 + 2*a*(-a + x) + (-a + x)**2
        """
        bases = [v.symbol - to_expr(c) for v, c in zip(self._variables, self._centres, strict=True)]
        return Add(
            *[Mul(to_expr(part), *map(pow, bases, powers)) for powers, part in self._parts.items()]
        )

    def _bases(self, style: printing.Style) -> Iterator[str]:
        for variable, centre in zip(self._variables, self._centres, strict=True):
            # As in the paper, a variable named x_m_a stands for x minus a.
            left, _, right = variable.name.partition("_m_")
            if left and right and not len(centre):
                variable, centre = named(left), backend.term(((named(right), 1),))
            yield displacement(variable, centre, style)

    def _write(
        self, style: printing.Style, write: Callable[[Store], str], most: int | None = None
    ) -> str:
        is_latex = isinstance(style, printing.Latex)
        power, group = (
            (r"{{{}}}^{{{}}}", r"{} \left({}\right)") if is_latex else ("{}^{}", "{}({})")
        )
        bases = list(self._bases(style))
        shown = list(self._parts.items())[:most]
        groups = [
            group.format(" ".join(map(power.format, bases, powers)), write(part))
            for powers, part in shown
        ]
        if len(shown) < len(self):
            groups.append(style.gap)
        return " + ".join(groups) or "0"

    def __str__(self) -> str:
        return self._write(printing.Paper(), lambda part: printing.write(part, printing.Paper()))

    def __repr__(self) -> str:
        return self._write(printing.Paper(), printing.brief_text, 50)

    def latex(self) -> str:
        r"""All of it in LaTeX.

        >>> print(Mvp("a x + b x").collect("x").latex())
        {x}^{1} \left(a + b\right)
        """
        return self._write(printing.Latex(), lambda part: printing.write(part, printing.Latex()))

    def _latex(self, printer: Any) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return printing.notebook(self._write(printing.Latex(), printing.brief_latex, 50))

    def __reduce__(self) -> tuple[Any, ...]:
        symbols = tuple(variable.symbol for variable in self._variables)
        return pickling.reduced(
            "Collected", self._wrap(self._source), symbols, tuple(map(self._wrap, self._centres))
        )


@pickling.reader("Collected")
def _restore(source: Mvp, symbols: tuple[Expr, ...], centres: tuple[Mvp, ...]) -> Collected:
    return source.collect(*symbols, about=centres)
