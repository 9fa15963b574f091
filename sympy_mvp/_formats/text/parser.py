"""Reads text into a tree, in one pass and without recursion. Nothing is ever evaluated as Python.

A product binds from left to right whether or not its stars are written, so ``1/2 x`` is x/2.
Powers bind from right to left, and tighter than a sign.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache

from gmpy2 import mpq
from mpmath.libmp import dps_to_prec
from sympy import RR, ZZ, IndexedBase

from ..._algorithms.powers import number_power
from ..._algorithms.tree import Leaf, Node, Power, Product, Quotient, Sum, expand_tree
from ..._engine import arithmetic, backend, domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.variables import Variable, named, variable_for
from ..._errors import ParseError, TextDivisionError, TextPoleError, float_overflow
from . import lexer
from .source import Source, warn

MAX_NESTING = 20_000

Pairs = list[tuple[Variable, int]]
#: A rational number, powers of variables, and whether a decimal went into the number.
Term = tuple[Coefficient, Pairs, bool]

# Most of a long text is terms such as "- 3/4 x^2*y", which one match reads whole. The lookaheads
# stop the matcher from backtracking into a number. `_Monomials` checks the last group.
# What is optional is written (a|), which `re` matches sooner than (a)?.
_SIMPLE_TERM = re.compile(
    r"""\s*(?:([-+])\s*|)
    (?: (\d{1,200}) (?:/([1-9]\d{0,200})|\.(\d{1,16})|) (?![\d.eE]) (?:[ *](?=[A-Za-z])|)
      | (?=[A-Za-z]) )
    ([A-Za-z][\w^* ]* (?: (?<![*^]) | (?:(?<=[*^])(?:-|\(-?\d+\))[\w^* ]*)* ) |)
    (?=\s*(?:[-+)]|\Z))
    |  # nothing, so that a search never skips any text
    """,
    re.VERBOSE | re.ASCII,
)
_FACTOR = re.compile(r"([A-Za-z]\w*)(?:\^(?:(-?\d{1,12})|\((-?\d{1,12})\)))?")


def variable_named(name: str) -> Variable:
    """The variable that text means by a name, which may have indices."""
    match = re.fullmatch(r"(\w+)\[([-\d, ]+)\]", name) if name.endswith("]") else None
    if not match:
        return named(name)
    return variable_for(IndexedBase(match[1])[tuple(map(int, match[2].split(",")))])


def undeclared(name: str) -> Variable:
    """The variable for a name that nobody has given a meaning. Warns if it looks like a number."""
    if name == "I":
        warn(
            "I is read as a variable; for the imaginary unit write Mvp(text, imaginary='I'), "
            "or list I in gens= to keep the variable"
        )
    elif name == "pi":
        warn(
            "pi is read as a variable; for the number pass a SymPy expression with sympy.pi, "
            "or list pi in gens= to keep the variable"
        )
    return variable_named(name)


@dataclass
class _Bracket:
    """A sum being read: its finished terms, the current product, and the current power."""

    opener: str = ""
    start: int = 0
    monomials: list[Pairs | Monomial] = field(default_factory=list)
    numbers: list[Coefficient] = field(default_factory=list)
    inexact: bool = False
    nodes: list[Node] = field(default_factory=list)

    term: Term = (1, [], False)
    factors: list[Node] = field(default_factory=list)
    divisors: list[tuple[Node, int]] = field(default_factory=list)
    slash: int | None = None  # where the "/" before the current power is

    tower: list[tuple[int, Term | Node, int]] = field(default_factory=list)  # sign, value, place
    sign: int = 1
    fresh: bool = True  # at the start of a term


class _Monomials:
    """Reads and remembers products such as "x^2*y". Raises KeyError for anything less simple."""

    def __init__(self, variable: Callable[[str], Variable]) -> None:
        self._variable = variable
        self._factor = cache(self._read_factor)
        self.read = lru_cache(4096)(self._read)

    def _read(self, text: str) -> Monomial:
        words = text.rstrip().replace("**", "^").replace("*", " ").split(" ")
        return tuple(map(self._factor, words))

    def _read_factor(self, text: str) -> tuple[Variable, int]:
        match = _FACTOR.fullmatch(text)
        if not match or match[1].lower() in lexer.ELEMENTARY:
            raise KeyError(text)
        return self._variable(match[1]), int(match[2] or match[3] or 1)


class Parser:
    """`domain` is where the leaves go; without it, decimals make floats.

    `lookup` gives the variable for a name. `root` gives the tree for a fractional power of a
    polynomial, or None if there is none; without it, exponents must be integers.
    """

    def __init__(
        self,
        text: str | Source,
        domain: Domain = None,
        lookup: Callable[[str], Variable] = undeclared,
        root: Callable[[Store, Coefficient], Node | None] | None = None,
    ) -> None:
        source = lexer.plain(text) if isinstance(text, str) else text
        if "\\" in source.text:
            source = source.rewritten(lexer.CONTINUATION, "")
        self._source = source
        self._domain, self._lookup, self._root = domain, lookup, root
        self._names: dict[str, Variable] = {}
        self._monomials = _Monomials(self._variable)
        self._digits = 0  # of the longest decimal so far
        self._fewest_digits = math.inf  # that a leaf was rounded for

    @property
    def variables(self) -> set[Variable]:
        return set(self._names.values())

    def _variable(self, name: str) -> Variable:
        if name not in self._names:
            self._names[name] = self._lookup(name)
        return self._names[name]

    def _error(self, cause: str, offset: int, kind: type[ParseError] = ParseError) -> ParseError:
        return self._source.error(cause, offset, kind)

    def parse(self) -> Node:
        root = self._parse()
        # A long decimal late in the text raises the precision of those before it.
        return self._parse() if self._fewest_digits < self._digits > 17 else root

    def _parse(self) -> Node:
        text = self._source.text
        stack = [_Bracket()]
        offset, previous, wants_operand = 0, None, True
        while True:
            top = stack[-1]
            if top.fresh and (end := self._simple_terms(top, offset)) > offset:
                offset, previous, wants_operand = end, None, False
            token = lexer.TOKEN.match(text, offset)
            assert token and token.lastgroup
            kind, offset = token.lastgroup, token.end()
            word, at = token[kind], token.start(kind)
            if kind == "stray":
                raise self._error(lexer.why_stray(word), at)

            if word == "sqrt" and self._root and text.startswith("(", offset):
                kind, word, offset = "open", "sqrt(", offset + 1

            if kind in ("number", "name", "open"):
                if not wants_operand:
                    self._check_juxtaposed(top, previous, token)
                    self._end_power(top)
                top.fresh, wants_operand = False, kind == "open"
                if kind != "open":
                    self._operand(top, self._atom(token), at)
                elif word == "{" and not top.tower:
                    raise self._error("braces hold only an exponent, as in x^{10}", at)
                elif len(stack) > MAX_NESTING:
                    raise self._error(f"brackets are nested more than {MAX_NESTING:,} deep", at)
                else:
                    stack.append(_Bracket(word, at))
            elif kind == "sign" and wants_operand:
                top.sign, top.fresh = -top.sign if word == "-" else top.sign, False
            elif wants_operand:
                if kind == "end" and previous is None:
                    raise self._error("the text is empty; write 0 for the zero polynomial", at)
                raise self._error(
                    "missing operand" + (f" before {word!r}" if kind != "end" else ""), at
                )
            elif kind == "sign":
                self._end_term(top)
                offset, wants_operand = at, True
            elif kind == "times":
                self._end_power(top)
                top.slash, wants_operand = at if word == "/" else None, True
            elif (
                previous
                and previous.lastgroup == "superscript"
                and kind in ("power", "superscript")
            ):
                raise self._error("a power of a superscript is ambiguous; use brackets", at)
            elif kind == "power":
                wants_operand = True
            elif kind == "superscript":
                digits = word.translate(lexer.FROM_SUPERSCRIPT).lstrip("+")
                self._operand(top, (mpq(digits), [], False), at)
            elif kind == "close":
                if top.opener + word not in ("()", "{}", "sqrt()"):
                    raise self._error(f"unmatched bracket {word!r}", at)
                value = self._end_sum(stack.pop())
                if top.opener == "sqrt(":
                    value = self._fractional_power(value, mpq(1, 2), top.start)
                self._operand(stack[-1], value, top.start)
            elif top.opener:
                raise self._error("unclosed bracket", top.start)
            else:
                return self._node(self._end_sum(top))
            previous = token

    def _simple_terms(self, top: _Bracket, offset: int) -> int:
        """Reads as many as there are in a row, and tells where they end."""
        read, monomials, numbers = self._monomials.read, top.monomials, top.numbers
        for found in _SIMPLE_TERM.finditer(self._source.text, offset):
            sign, whole, bottom, decimals, factors = found.groups()
            if not (whole or factors):
                break
            try:
                monomials.append(read(factors) if factors else ())
            except KeyError:
                break
            value = int(whole) if whole else 1
            if bottom:
                value = mpq(value, int(bottom))
            elif decimals:
                value = mpq(int(whole + decimals), 10 ** len(decimals))
                top.inexact = self._note_digits(whole + decimals)
            numbers.append(-value if sign == "-" else value)
        return found.start()

    def _note_digits(self, digits: str) -> bool:
        self._digits = max(self._digits, len(digits.replace(".", "").strip("0")))
        return True

    def _atom(self, token: re.Match[str]) -> Term:
        if token["name"]:
            return 1, [(self._variable(token["name"]), 1)], False
        inexact = lexer.is_decimal(token) and self._note_digits(token["digits"])
        return lexer.read_decimal(token), [], inexact

    def _check_juxtaposed(
        self, top: _Bracket, previous: re.Match[str] | None, token: re.Match[str]
    ) -> None:
        """Two operands side by side are a product, unless they look like something else."""
        assert previous and token.lastgroup
        at = token.start(token.lastgroup)
        touching = at == previous.end()
        if token["number"] and previous["number"]:
            raise self._error("two numbers side by side; join them, or put an operator between", at)
        if touching and token[0][0] in "._":
            raise self._error(lexer.why_stray(token[0][0]), at)
        start = top.tower[0][2]
        base = lexer.TOKEN.match(self._source.text, start)
        name = (base and base["name"]) or ""
        if name == "sqrt" and isinstance(top.tower[0][1], Node):  # the root, already read
            name = ""
        if name.lower() in (lexer.FUNCTIONS if token["open"] else lexer.ELEMENTARY):
            raise self._error(
                f"{name} is a function call here, and text holds only polynomials; pass a SymPy "
                f"expression with gens= or to taylor(), or write {name}*... for a product",
                start,
            )
        if token["open"] and previous["name"] and touching:
            raise self._error(
                f"{previous['name']}(...) could be a function call or a product; "
                "for a product, put a space or a star before the bracket",
                at,
            )

    def _operand(self, top: _Bracket, value: Term | Node, at: int) -> None:
        top.tower.append((top.sign, value, at))
        top.sign = 1

    def _raise(self, base: Term | Node, exponent: Term | Node, at: int) -> Term | Node:
        if isinstance(exponent, Node) or exponent[1]:
            store = expand_tree(self._node(exponent))
            is_number = not store.ranges() and domains.is_machine(store.declared)
            value = mpq(arithmetic.constant_of(store)) if is_number else None
        else:
            value = exponent[0]
        if value is None:
            raise self._error("the exponent is not an integer", at)
        if value.denominator != 1:
            return self._fractional_power(base, value, at)
        n = int(value)
        if isinstance(base, Node):
            return Power(base if n >= 0 else self._quotient(Leaf(backend.one()), base, at), abs(n))
        number, pairs, inexact = base
        if n < 0 and not number:
            raise self._error("division by zero", at, TextPoleError)
        if inexact and abs(n) > 1000:  # in floats, this needs no long integers
            return self._raise(self._node(base), exponent, at)
        return number_power(number, n, ZZ), [(v, e * n) for v, e in pairs], inexact

    def _fractional_power(self, base: Term | Node, exponent: Coefficient, at: int) -> Node:
        node = self._root(expand_tree(self._node(base)), exponent) if self._root else None
        if node is None:
            raise self._error(
                "the exponent is not an integer; for powers such as t^(1/2) put the root in gens=, "
                "as in gens=[sqrt(t)], and for surds give an algebraic domain=",
                at,
            )
        return node

    def _end_power(self, top: _Bracket) -> None:
        sign, value, at = top.tower.pop()
        while top.tower:
            if sign < 0:
                value = (
                    Product([Leaf(-backend.one()), value])
                    if isinstance(value, Node)
                    else (-value[0], *value[1:])
                )
            exponent, exponent_at = value, at
            sign, base, at = top.tower.pop()
            value = self._raise(base, exponent, exponent_at)
        number, pairs, inexact = top.term
        if isinstance(value, Node):
            if top.slash is None:
                top.factors.append(value)
            else:
                top.divisors.append((value, top.slash))
        else:
            if top.slash is not None:
                value = self._raise(value, (-1, [], False), top.slash)
                assert not isinstance(value, Node)
            pairs = pairs or []
            pairs += value[1]
            number, inexact = number * value[0], inexact or value[2]
        top.term, top.slash = (sign * number, pairs, inexact), None

    def _end_term(self, top: _Bracket) -> None:
        if top.tower:
            self._end_power(top)
            if top.factors or top.divisors:
                plain = top.factors and top.term == (1, [], False)
                factors = top.factors if plain else [self._node(top.term), *top.factors]
                node = Product(factors) if len(factors) > 1 else factors[0]
                for divisor, at in top.divisors:
                    node = self._quotient(node, divisor, at)
                top.nodes.append(node)
            else:
                top.numbers.append(top.term[0])
                top.monomials.append(top.term[1])
                top.inexact |= top.term[2]
        top.term, top.factors, top.divisors, top.fresh = (1, [], False), [], [], True

    def _end_sum(self, top: _Bracket) -> Term | Node:
        self._end_term(top)
        if len(top.numbers) == 1 and not top.nodes:
            return top.numbers[0], list(top.monomials[0]), top.inexact
        if top.numbers:
            top.nodes.insert(0, self._leaf(top.monomials, top.numbers, top.inexact))
        return Sum(top.nodes) if len(top.nodes) > 1 else top.nodes[0]

    def _quotient(self, top: Node, bottom: Node, at: int) -> Node:
        def blame(is_zero: bool) -> ParseError:
            if is_zero:
                return self._error("division by zero", at, TextPoleError)
            cause = "inexact division: the quotient is not a Laurent polynomial; see taylor()"
            return self._error(cause, at, TextDivisionError)

        return Quotient(top, bottom, blame)

    def _node(self, value: Term | Node) -> Node:
        return value if isinstance(value, Node) else self._leaf([value[1]], [value[0]], value[2])

    def _leaf(
        self, monomials: list[Pairs | Monomial], numbers: list[Coefficient], inexact: bool
    ) -> Leaf:
        domain = self._domain or ZZ
        if inexact and self._domain is None:
            self._fewest_digits = min(self._fewest_digits, self._digits)
            # 17 digits name any float. More than that asks for more precision.
            domain = RR if self._digits <= 17 else domains.floating_field(dps_to_prec(self._digits))
        if domains.is_rational(domain):
            return Leaf(backend.from_terms(monomials, numbers, domain))
        values = [domains.from_rational(number, domain) for number in numbers]
        if domain is RR and values.count(0) > numbers.count(0):
            raise float_overflow()
        return Leaf(backend.from_terms(monomials, values, domain))
