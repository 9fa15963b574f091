"""One walker over the terms of a store, and a style each for text, code and LaTeX."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

import mpmath
import sympy
from gmpy2 import mpq
from mpmath import libmp
from sympy import RR, Dummy, Expr, Symbol
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

from ..._engine import domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.limits import require_memory
from ..._engine.variables import Variable
from ..._errors import ArgumentError, shown
from . import lexer

Term = tuple[Monomial, Coefficient]
ORDERS = ("lex", "grlex", "grevlex")


class _Text(StrPrinter):
    """SymPy's text, but with every digit of a float, and integers of any length."""

    reads_back = False

    def _print_Float(self, expr: Expr) -> str:
        if expr._prec == 53 and sympy.Float(float(expr)) == expr:
            return repr(float(expr))
        if self.reads_back:
            return libmp.to_str(expr._mpf_, libmp.repr_dps(expr._prec))
        return super()._print_Float(expr)

    def _print_Rational(self, expr: Expr) -> str:
        return str(mpq(expr.p, expr.q))

    _print_Integer = _print_Rational


class Style:
    """The paper's form: ``-4 + 7 x y^3 - 1/2 x^-1``."""

    minus, times, gap = "-", " ", "..."
    #: A brief view shows all terms up to this many.
    brief_terms = 500

    def __init__(self, digits: int | None = None) -> None:
        self.digits = digits
        self.abridges = False
        #: Whether long floats inside expressions get every digit that tells them apart.
        self.reads_back = False
        self.marks_floats = digits is None
        self.aliases: dict[Variable, str] = {}
        self.power = cache(self._power)

    def prepare(self, terms: Sequence[Term], domain: Domain) -> None:
        """Writes 1 for 1.0, as the paper does, when another coefficient shows they are floats."""
        if domain is RR and not all(value.is_integer() for _, value in terms):
            self.marks_floats = False

    def name(self, variable: Variable) -> str:
        if variable.is_plain:
            return variable
        return self.expression(variable.symbol, PRECEDENCE["Pow"])

    def expression(self, expr: Expr, level: int) -> str:
        printer = _Text({"full_prec": False})
        printer.reads_back = self.reads_back
        text = printer.doprint(expr)
        return f"({text})" if precedence(expr) <= level else text

    def _power(self, variable: Variable, exponent: int) -> str:
        name = self.aliases.get(variable) or self.name(variable)
        return name if exponent == 1 else f"{name}^{exponent}"

    def integer(self, value: Coefficient) -> str:
        if self.abridges and value.bit_length() > 200:
            return f"~{mpmath.nstr(mpmath.mpf(int(value)), 10)}"
        return str(value)

    def real(self, value: Coefficient, domain: Domain) -> str:
        if domain is RR:
            text = repr(value) if self.digits is None else f"{value:.{self.digits}g}"
        else:
            text = libmp.to_str(value._mpf_, self.digits or libmp.repr_dps(domain.precision))
        return text if self.marks_floats else text.removesuffix(".0")

    def magnitude(self, value: Coefficient, domain: Domain) -> tuple[bool, str, str]:
        """Whether the coefficient is negative, then its size as a numerator and a denominator."""
        if domains.is_rational(domain):
            return value < 0, self.integer(abs(value.numerator)), self.integer(value.denominator)
        if domain.is_RealField:
            return value < 0, self.real(abs(value), domain), "1"
        expr = domains.to_expr(value, domain)
        if self.digits:
            expr = expr.xreplace({x: x.evalf(self.digits) for x in expr.atoms(sympy.Float)})
        negative = not expr.is_Add and expr.could_extract_minus_sign()
        return negative, *self.fraction(-expr if negative else expr)

    def fraction(self, expr: Expr) -> tuple[str, str]:
        return self.expression(expr, PRECEDENCE["Add"]), "1"

    def term(self, top: str, bottom: str, monomial: Monomial) -> str:
        factors = [self.power(*pair) for pair in monomial]
        if top != "1" or bottom != "1" or not factors:
            factors.insert(0, top if bottom == "1" else f"{top}/{bottom}")
        return self.times.join(factors)


class Paper(Style):
    def term(self, top: str, bottom: str, monomial: Monomial) -> str:
        text = super().term(top, bottom, monomial)
        if any(variable.lower() in lexer.ELEMENTARY for variable, _ in monomial[:-1]):
            return text.replace(" ", "*")  # "cos x" would not read back
        return text


def is_reserved(name: str) -> bool:
    """Whether Python or SymPy has its own meaning for a name."""
    return keyword.iskeyword(name) or name in sympy.__all__ or hasattr(builtins, name)


class Stars(Style):
    """What `sympify` reads."""

    times = "*"

    def prepare(self, terms: Sequence[Term], domain: Domain) -> None:
        pass

    def name(self, variable: Variable) -> str:
        if isinstance(variable.symbol, sympy.Indexed) and variable.symbol.base.name.isidentifier():
            return re.sub(r"\A\w+", lambda base: f"IndexedBase({base[0]!r})", variable.name)
        if variable.is_opaque or not isinstance(variable.symbol, Symbol):
            return super().name(variable)
        name = variable.name
        return name if name.isidentifier() and not is_reserved(name) else f"Symbol({name!r})"

    def _power(self, variable: Variable, exponent: int) -> str:
        name = self.name(variable)
        return name if exponent == 1 else f"{name}**{exponent if exponent > 0 else f'({exponent})'}"


class Portable(Stars):
    """What SymPy, Mathematica, Maple and Singular all read alike."""

    def name(self, variable: Variable) -> str:
        return variable.name

    def _power(self, variable: Variable, exponent: int) -> str:
        return super()._power(variable, exponent).replace("**", "^")

    def real(self, value: Coefficient, domain: Domain) -> str:
        text = f"{Decimal(repr(value)):f}"  # Mathematica reads 1e-5 as e - 5
        return text if "." in text else f"{text}.0"


_LATEX_NAME = re.compile(r"[^\W_]+(?:(?:__?|\^)[^\W_]+)*")
_LATEX_ESCAPES = {"\\": r"\backslash ", "^": r"\hat{}", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "}
_LATEX_ESCAPES.update({character: f"\\{character}" for character in "%$#&_{}"})


def latex_name(name: str) -> str:
    """A name as SymPy sets it, or as text if it holds anything that LaTeX would act on."""
    if _LATEX_NAME.fullmatch(name):
        return sympy.latex(Symbol(name))
    printable = "".join(c if c.isprintable() else "?" for c in name)
    pieces = filter(None, re.split(r"([\\^~<>%$#&_{}])", printable))
    return "{" + "".join(_LATEX_ESCAPES.get(x) or rf"\text{{{x}}}" for x in pieces) + "}"


def latex_names(expr: Expr) -> dict[Expr, str]:
    """The `symbol_names` setting that makes SymPy's LaTeX safe for this expression."""
    return {symbol: latex_name(symbol.name) for symbol in expr.atoms(Symbol)}


class Latex(Style):
    minus, gap = "- ", r"\cdots"
    brief_terms = 100

    def prepare(self, terms: Sequence[Term], domain: Domain) -> None:
        pass

    def name(self, variable: Variable) -> str:
        if variable.is_plain or isinstance(variable.symbol, (Symbol, Dummy)):
            return latex_name(variable.name)
        return self.expression(variable.symbol, PRECEDENCE["Mul"])

    def expression(self, expr: Expr, level: int) -> str:
        text = sympy.latex(expr, symbol_names=latex_names(expr))
        return rf"\left({text}\right)" if precedence(expr) <= level else text

    def _power(self, variable: Variable, exponent: int) -> str:
        name = self.aliases.get(variable) or self.name(variable)
        if exponent == 1:
            return name
        if ("^" in name or variable.is_opaque) and not name.startswith(r"\left("):
            name = rf"\left({name}\right)"
        return f"{name}^{{{exponent}}}"

    def integer(self, value: Coefficient) -> str:
        return _scientific(super().integer(value)).replace("~", r"{\approx}")

    def real(self, value: Coefficient, domain: Domain) -> str:
        return _scientific(super().real(value, domain))

    def fraction(self, expr: Expr) -> tuple[str, str]:
        top, bottom = (expr, sympy.S.One) if expr.is_Add else sympy.fraction(expr)
        return self.expression(top, PRECEDENCE["Add"]), self.expression(bottom, PRECEDENCE["Add"])

    def term(self, top: str, bottom: str, monomial: Monomial) -> str:
        above = super().term(top, "1", tuple(pair for pair in monomial if pair[1] > 0))
        below = super().term(bottom, "1", tuple((v, -e) for v, e in monomial if e < 0))
        return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"


def _scientific(text: str) -> str:
    digits, _, scale = text.partition("e")
    return rf"{digits}{'' if '.' in digits else '.0'} \cdot 10^{{{int(scale)}}}" if scale else text


def _order_key(
    store: Store, order: str | None, leading: Sequence[Variable]
) -> Callable[[Term], Any]:
    """Sorts terms for printing: by their (name, power) pairs, or descending in a SymPy order."""
    if order is None and not leading:
        return lambda term: term[0]
    if order not in (None, *ORDERS):
        raise ArgumentError(f"order must be one of {', '.join(ORDERS)}, not {shown(order)}")
    variables = list(dict.fromkeys([*leading, *store.ranges()]))
    reverse = order == "grevlex"
    ranks = {v: k << 44 for k, v in enumerate(variables if reverse else variables[::-1], 1)}

    def key(term: Term) -> tuple[int, ...]:
        # As in a listed key of the native engine, these compare as the exponent vectors would.
        words = sorted((e + ranks[v] if e > 0 else e - ranks[v] for v, e in term[0]), key=abs)
        degree = 0 if order in (None, "lex") else -sum(e for _, e in term[0])
        return degree, *[word if reverse else -word for word in reversed(words)], 0

    return key


def _terms(store: Store, start: int, stop: int) -> list[Term]:
    return list(zip(store.monomials(start, stop), store.coefficients(start, stop), strict=True))


def write_terms(terms: Sequence[Term], domain: Domain, style: Style) -> str:
    style.prepare(terms, domain)
    pieces = []
    for monomial, value in terms:
        negative, top, bottom = style.magnitude(value, domain)
        pieces.append(" - " if negative else " + ")
        pieces.append(style.term(top, bottom, monomial))
    if not pieces:
        return "0"
    pieces[0] = style.minus if pieces[0] == " - " else ""
    return "".join(pieces)


def sorted_terms(
    store: Store, order: str | None = None, leading: Sequence[Variable] = ()
) -> list[Term]:
    key = _order_key(store, order, leading)
    require_memory(400 * len(store))
    return sorted(_terms(store, 0, len(store)), key=key)


def write(
    store: Store, style: Style, order: str | None = None, leading: Sequence[Variable] = ()
) -> str:
    return write_terms(sorted_terms(store, order, leading), store.declared, style)


def write_briefly(store: Store, style: Style) -> tuple[str, bool]:
    """Text that comes at once whatever the size, and whether it leaves anything out."""
    count = len(store)
    is_long = count > style.brief_terms
    terms = (
        _terms(store, 0, 6) + _terms(store, count - 2, count)
        if is_long
        else _terms(store, 0, count)
    )
    terms.sort(key=lambda term: term[0])
    if domains.is_rational(store.declared):
        bits = sum(c.numerator.bit_length() + c.denominator.bit_length() for _, c in terms)
        style.abridges = bits > (4000 if is_long else 2000 * style.brief_terms)
    text = write_terms(terms, store.declared, style)
    return f"{text} + {style.gap}" if is_long else text, is_long or style.abridges


def brief_text(store: Store) -> str:
    text, abridged = write_briefly(store, Paper())
    return f"{text} ({len(store)} terms)" if abridged else text


def brief_latex(store: Store) -> str:
    text, abridged = write_briefly(store, Latex())
    return rf"{text} \quad \text{{({len(store)} terms)}}" if abridged else text


def code(expr: Expr) -> str:
    """An expression as Python must have it, where 1/3 would be a float."""
    return sympy.sstr(expr, sympy_integers=True)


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
    return [({v.symbol: e for v, e in m}, c) for m, c in sorted_terms(store)]
