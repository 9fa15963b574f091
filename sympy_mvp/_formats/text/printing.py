"""A store as text or LaTeX: all of it, or as much as a prompt or a notebook should show."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr
from sympy.printing.str import StrPrinter

from ..._engine import domains
from ..._engine.interface import Coefficient, Domain, Store
from ..._engine.variables import Variable
from . import listing
from .listing import Term as Term
from .styles import Latex as Latex
from .styles import Paper as Paper
from .styles import Stars as Stars
from .styles import Style as Style
from .styles import latex_names as latex_names

#: How many terms a brief view shows of the start and of the end of a long polynomial.
_HEAD, _TAIL = 6, 2


def write(
    store: Store, style: Style, order: str | None = None, leading: Sequence[Variable] = ()
) -> str:
    return style.write(listing.in_order(store, order, leading), store.declared)


def write_terms(terms: Sequence[Term], domain: Domain, style: Style) -> str:
    return style.write(listing.Listing(terms), domain)


def sorted_terms(
    store: Store, order: str | None = None, leading: Sequence[Variable] = ()
) -> list[Term]:
    return listing.in_order(store, order, leading).terms()


def write_briefly(store: Store, style: Style, order: str | None = None) -> tuple[str, bool]:
    """Text that comes at once whatever the size, and whether it leaves anything out.

    Of a long polynomial, it has the terms of the highest and the lowest degrees.
    """
    is_long = len(store) > style.brief_terms
    if is_long:
        groups = [listing.by_degree(store, _HEAD, True), listing.by_degree(store, _TAIL, False)]
    else:
        groups = [sorted_terms(store, order)]
    if domains.is_rational(store.declared):
        values = [value for terms in groups for _, value in terms]
        bits = sum(c.numerator.bit_length() + c.denominator.bit_length() for c in values)
        style.abridges = bits > (4000 if is_long else 2000 * style.brief_terms)
    head, *tails = (write_terms(terms, store.declared, style) for terms in groups)
    for tail in tails:
        signed = f"- {tail[len(style.minus) :]}" if tail[0] == "-" else f"+ {tail}"
        head = f"{head} + {style.gap} {signed}"
    return head, is_long or style.abridges


def brief_text(store: Store) -> str:
    text, abridged = write_briefly(store, Paper())
    return f"{text} ({len(store)} terms)" if abridged else text


def brief_latex(store: Store) -> str:
    """What a notebook shows: the terms by descending degree, as a person would write them."""
    text, abridged = write_briefly(store, Latex(), "grlex")
    return rf"{text} \quad \text{{({len(store)} terms)}}" if abridged else text


class _Code(StrPrinter):
    def _print_Rational(self, expr: Expr) -> str:
        return f"Rational({expr.p}, {expr.q})" if expr.q != 1 else str(expr.p)


def code(expr: Expr) -> str:
    """An expression as Python must have it, where 1/3 would be a float."""
    return _Code().doprint(expr)


def domain_text(domain: Domain) -> str:
    """The Python expression for a domain."""
    if domain.is_Algebraic:
        return f"QQ.algebraic_field({', '.join(code(x.as_expr()) for x in domain.orig_ext)})"
    if domain.is_Composite:
        ground, symbols = domain_text(domain.dom), list(map(code, domain.symbols))
        if domain.is_FractionField:
            return f"{ground}.frac_field({', '.join(symbols)})"
        return f"{ground}[{','.join(symbols)}]"
    if domains.is_floating(domain) and domain.precision != 53:
        return f"{type(domain).__name__}({domain.precision})"
    return str(domain)


def notebook(latex: str) -> str:
    return rf"$\displaystyle {latex}$"


def listed_terms(store: Store) -> list[tuple[dict[Expr, int], Coefficient]]:
    """What `Mvp.terms` gives."""
    return listing.in_order(store).dict_terms()
