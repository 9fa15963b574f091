"""How terms are written: a style each for text, for code and for LaTeX."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property

import mpmath
import sympy
from gmpy2 import mpq, mpz
from mpmath import libmp
from sympy import CC, RR, Dummy, Expr, Symbol
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

from ..._engine import domains
from ..._engine.interface import Coefficient, Domain
from ..._engine.variables import Variable
from . import lexer
from .combinations import Combinations, templated
from .listing import Listing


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


def _added(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace(" + -", " - ")


class Style:
    """The paper's form: ``-4 + 7 x y^3 - 1/2 x^-1``."""

    minus, times, gap = "-", " ", "..."
    #: Around a coefficient that is a sum, and after the number in an imaginary part.
    left, right, unit = "(", ")", "*I"
    #: A brief view shows all terms up to this many.
    brief_terms = 500

    def __init__(self, digits: int | None = None) -> None:
        self.digits = digits
        self.abridges = False
        #: Whether long floats inside expressions get every digit that tells them apart.
        self.reads_back = False
        self.marks_floats = digits is None
        self.aliases: dict[Variable, str] = {}

    def write(self, listing: Listing, domain: Domain) -> str:
        text = _added(self.terms(listing, domain)) or "0"
        return self.minus + text[1:] if text[0] == "-" else text

    def terms(self, listing: Listing, domain: Domain) -> list[str]:
        """Here and in the methods for coefficients, a negative one's text starts with "-"."""
        quick = None if self.abridges else listing.integer_terms(self.power, self.times)
        return quick or self.scaled(
            self.coefficients(listing, domain), listing.product_texts(self.power, self.times)
        )

    def scaled(self, numbers: Sequence[str], products: Sequence[str]) -> list[str]:
        """Each number times its product, where an empty product is 1."""
        times, units = self.times, {"1": "", "-1": "-"}
        return [
            (units[n] + product if n in units else f"{n}{times}{product}") if product else n
            for n, product in zip(numbers, products, strict=True)
        ]

    # Variables

    def name(self, variable: Variable) -> str:
        if variable.is_plain:
            return variable
        return self.expression(variable.symbol, PRECEDENCE["Pow"])

    def power(self, variable: Variable, exponent: int) -> str:
        name = self.aliases.get(variable) or self.name(variable)
        return name if exponent == 1 else f"{name}^{exponent}"

    @cached_property
    def _printer(self) -> _Text:
        printer = _Text({"full_prec": False})
        printer.reads_back = self.reads_back
        return printer

    def expression(self, expr: Expr, level: int) -> str:
        text = self._printer.doprint(expr)
        return f"({text})" if precedence(expr) <= level else text

    # Coefficients

    def coefficients(self, listing: Listing, domain: Domain) -> list[str]:
        values = listing.coefficients()
        if domain.is_FiniteField:
            return [self.rational(mpz(int(domain.to_int(value)))) for value in values]
        if domains.is_rational(domain):
            return list(map(self.rational, values))
        if domain.is_RealField:
            self.prepare(values, domain)
            return [self.real(value, domain) for value in values]
        if domain.is_ComplexField and not self.digits:
            return [self.complex(value, domain) for value in values]
        if Combinations.serves(domain):
            return list(map(self._combination_writer(domain), values))
        return [self.general(domains.to_expr(value, domain)) for value in values]

    def prepare(self, values: Sequence[Coefficient], domain: Domain) -> None:
        """Writes 1 for 1.0, as the paper does, when another coefficient shows they are floats."""
        if domain is RR and not all(value.is_integer() for value in values):
            self.marks_floats = False

    def integer(self, value: Coefficient) -> str:
        if self.abridges and value.bit_length() > 200:
            return f"{'-' if value < 0 else ''}~{mpmath.nstr(mpmath.mpf(int(abs(value))), 10)}"
        return str(value)

    def rational(self, value: Coefficient) -> str:
        if not self.abridges:
            return str(value)
        top = self.integer(value.numerator)
        return top if value.denominator == 1 else f"{top}/{self.integer(value.denominator)}"

    def real(self, value: Coefficient, domain: Domain) -> str:
        if domain is RR:
            text = repr(value) if self.digits is None else f"{value:.{self.digits}g}"
        else:
            text = libmp.to_str(value._mpf_, self.digits or libmp.repr_dps(domain.precision))
        return text if self.marks_floats else text.removesuffix(".0")

    def complex(self, value: Coefficient, domain: Domain) -> str:
        if not value.imag:
            return self.part(value.real, domain)
        imaginary = self.part(value.imag, domain) + self.unit
        return self._sum([self.part(value.real, domain), imaginary]) if value.real else imaginary

    def part(self, value: Coefficient, domain: Domain) -> str:
        """The real or the imaginary part of a complex float."""
        if domain is CC and abs(value._mpf_[2]) < 900:  # well inside the range of Python's floats
            return repr(float(value))
        return self._printer.doprint(sympy.Float(value, precision=domain.precision))

    def general(self, expr: Expr) -> str:
        if self.digits:
            expr = expr.xreplace({x: x.evalf(self.digits) for x in expr.atoms(sympy.Float)})
        if not expr.is_Add and expr.could_extract_minus_sign():
            return f"-{self.factor(-expr)}"
        return self.factor(expr)

    def factor(self, expr: Expr) -> str:
        """A coefficient without its sign."""
        return self.expression(expr, PRECEDENCE["Add"])

    def _combination_writer(self, domain: Domain) -> Callable[[Coefficient], str]:
        combinations = Combinations(domain)
        alone = templated(combinations.bases, self.factor)
        in_sum = templated(combinations.bases, lambda expr: self.expression(expr, 0))

        def write(value: Coefficient) -> str:
            parts = combinations.parts(value)
            text = alone if len(parts) == 1 else in_sum
            texts = [f"-{text(base, -c)}" if c < 0 else text(base, c) for base, c in parts]
            return texts[0] if len(texts) == 1 else self._sum(texts)

        return write

    def _sum(self, texts: Sequence[str]) -> str:
        return f"{self.left}{_added([self.leading(texts[0]), *texts[1:]])}{self.right}"

    def leading(self, text: str) -> str:
        """The first term of a coefficient that is a sum."""
        return text


class Paper(Style):
    def terms(self, listing: Listing, domain: Domain) -> list[str]:
        terms = super().terms(listing, domain)
        if not any(variable.lower() in lexer.ELEMENTARY for variable in listing.variables()):
            return terms
        # "cos x" would not read back.
        return [
            text.replace(" ", "*")
            if any(v.lower() in lexer.ELEMENTARY for v, _ in m[:-1])
            else text
            for text, (m, _) in zip(terms, listing.terms(), strict=True)
        ]


def is_reserved(name: str) -> bool:
    """Whether Python or SymPy has its own meaning for a name."""
    return keyword.iskeyword(name) or name in sympy.__all__ or hasattr(builtins, name)


class Stars(Style):
    """What `sympify` reads."""

    times = "*"

    def prepare(self, values: Sequence[Coefficient], domain: Domain) -> None:
        pass

    def name(self, variable: Variable) -> str:
        if isinstance(variable.symbol, sympy.Indexed) and variable.symbol.base.name.isidentifier():
            return re.sub(r"\A\w+", lambda base: f"IndexedBase({base[0]!r})", variable.name)
        if variable.is_opaque or not isinstance(variable.symbol, Symbol):
            return super().name(variable)
        name = variable.name
        return name if name.isidentifier() and not is_reserved(name) else f"Symbol({name!r})"

    def power(self, variable: Variable, exponent: int) -> str:
        name = self.name(variable)
        return name if exponent == 1 else f"{name}**{exponent if exponent > 0 else f'({exponent})'}"


class Portable(Stars):
    """What SymPy, Mathematica, Maple and Singular all read alike."""

    def name(self, variable: Variable) -> str:
        return variable.name

    def power(self, variable: Variable, exponent: int) -> str:
        return super().power(variable, exponent).replace("**", "^")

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


#: Parts a numerator from its denominator, until the term is put together.
_OVER = "\0"


class Latex(Style):
    minus, gap = "- ", r"\cdots"
    left, right, unit = r"\left(", r"\right)", " i"
    brief_terms = 100

    def prepare(self, values: Sequence[Coefficient], domain: Domain) -> None:
        pass

    def name(self, variable: Variable) -> str:
        if variable.is_plain or isinstance(variable.symbol, (Symbol, Dummy)):
            return latex_name(variable.name)
        return self.expression(variable.symbol, PRECEDENCE["Mul"])

    def expression(self, expr: Expr, level: int) -> str:
        text = sympy.latex(expr, symbol_names=latex_names(expr))
        return rf"\left({text}\right)" if precedence(expr) <= level else text

    def power(self, variable: Variable, exponent: int) -> str:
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

    def part(self, value: Coefficient, domain: Domain) -> str:
        return _scientific(libmp.to_str(value._mpf_, libmp.prec_to_dps(domain.precision)))

    def rational(self, value: Coefficient) -> str:
        top = self.integer(value.numerator)
        return top if value.denominator == 1 else f"{top}{_OVER}{self.integer(value.denominator)}"

    def factor(self, expr: Expr) -> str:
        top, bottom = (expr, sympy.S.One) if expr.is_Add else sympy.fraction(expr)
        above = super().factor(top)
        return above if bottom is sympy.S.One else f"{above}{_OVER}{super().factor(bottom)}"

    def leading(self, text: str) -> str:
        is_plain = text[0] != "-" or re.fullmatch(r"-[0-9.]+(?: \\cdot 10\^\{-?[0-9]+\})?", text)
        return text if is_plain else f"- {text[1:]}"

    def terms(self, listing: Listing, domain: Domain) -> list[str]:
        """Denominators and negative powers go below one line."""
        numbers = self.coefficients(listing, domain)
        above = listing.product_texts(lambda v, e: self.power(v, e) if e > 0 else "", self.times)
        below = listing.product_texts(lambda v, e: self.power(v, -e) if e < 0 else "", self.times)
        if not any(below) and not any(_OVER in number for number in numbers):
            return self.scaled(numbers, above)
        fractions = [number.partition(_OVER) for number in numbers]
        tops = self.scaled([top for top, _, _ in fractions], above)
        bottoms = self.scaled([bottom or "1" for _, _, bottom in fractions], below)
        return list(map(_fraction, tops, bottoms))


def _fraction(top: str, bottom: str) -> str:
    if bottom == "1":
        return top
    return rf"-\frac{{{top[1:]}}}{{{bottom}}}" if top[0] == "-" else rf"\frac{{{top}}}{{{bottom}}}"


def _scientific(text: str) -> str:
    digits, _, scale = text.partition("e")
    return rf"{digits}{'' if '.' in digits else '.0'} \cdot 10^{{{int(scale)}}}" if scale else text
