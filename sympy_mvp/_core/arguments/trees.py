"""Text and expressions, read as far as a tree that is not yet expanded."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import ZZ, Expr, S

from ..._algorithms import tree
from ..._engine import domains
from ..._engine.interface import Coefficient, Domain, Monomial, Store
from ..._engine.variables import Variable, variable_for
from ..._errors import ArgumentError, ArgumentTypeError, DomainError, NotPolynomialError, shown
from ..._formats.expr import folding
from ..._formats.expr.from_expr import PolynomialReader
from ..._formats.expr.to_expr import to_expr
from ..._formats.text import lexer, spellings
from ..._formats.text.parser import Parser, undeclared
from ..._formats.text.source import Source
from ..truncation import Bound, rules_for
from .naming import Scope, listed

_UNIT = variable_for(S.ImaginaryUnit)


@dataclass
class Unexpanded:
    """A tree whose leaves still hold the `constants` as variables."""

    root: tree.Node
    variables: set[Variable]
    constants: set[Variable]
    domain: Domain

    def __post_init__(self) -> None:
        nodes = tree.walk(self.root)
        modular = self.domain is not None and domains.is_modular(self.domain)
        divides = self.constants and any(isinstance(node, tree.Quotient) for node in nodes)
        # Whether a division is exact depends on the relations among the coefficients.
        for leaf in nodes if modular or divides else ():
            if isinstance(leaf, tree.Leaf):
                leaf.store = folding.fold(
                    leaf.store, self.constants, self.domain if modular else None
                )

    def finish(self, store: Store) -> Store:
        store = folding.fold(store, self.constants, self.domain)
        if self.domain is ZZ and store.domain is not ZZ:
            raise DomainError("a coefficient is not an integer, so it is not in ZZ; use domain=QQ")
        return store

    def expand(self, upto: Bound | None = None) -> Store:
        if upto is None:
            return self.finish(tree.expand_tree(self.root))
        return self.finish(
            tree.expand_tree(self.root, rules_for(upto, self.scope(), self.variables))
        )

    def scope(self) -> Scope:
        scope = Scope(variables=self.variables)
        scope.hidden = {variable_for(s) for c in self.constants for s in c.symbol.free_symbols}
        return scope


def read_expr(expr: Expr, gens: Sequence[Variable] | None, domain: Domain = None) -> Unexpanded:
    reader = PolynomialReader(gens, domain)
    root = reader.read(expr)
    return Unexpanded(root, reader.variables - reader.constants, reader.constants, domain)


def without_domain_symbols(found: Unexpanded) -> Unexpanded:
    """With domain=ZZ[a], a is a coefficient even when gens= is not given."""
    if found.domain is None or not found.domain.is_Composite:
        return found
    own = found.variables & set(map(variable_for, found.domain.symbols))
    return Unexpanded(found.root, found.variables - own, found.constants | own, found.domain)


class Vocabulary:
    """What the names and roots in text mean, given the `gens`, `domain` and `imaginary` of a call.

    `variables` are further names that are known to be variables, as from a file's header.
    """

    def __init__(
        self, gens: Any, domain: Domain, imaginary: Any = None, variables: Collection[str] = ()
    ) -> None:
        self.gens = None if gens is None else Scope().distinct(list(map(_generator, listed(gens))))
        self.domain = domain
        self.unit = _checked_unit(imaginary)
        known = list(self.gens or ())
        self._roots = [gen for gen in known if is_root(gen)]
        #: The names of the variables, and all names that have a meaning.
        self.listed = {gen.name for gen in known}
        if self.unit in self.listed:
            raise ArgumentError(f"{self.unit} cannot be both the imaginary unit and one of gens=")
        if self.unit is None and "I" not in {*self.listed, *variables} and _is_complex(domain):
            self.unit = "I"
        inner = [symbol for gen in self._roots for symbol in gen.symbol.free_symbols]
        if domain is not None and domain.is_Composite:
            inner += domain.symbols
        known += [v for v in map(variable_for, inner) if v.name not in self.listed]
        self._scope = Scope(variables=known)
        self.declared = {*variables, *(v.name for v in known), *filter(None, [self.unit])}

    def _lookup(self, name: str) -> Variable:
        if name in (self.unit, lexer.UNIT) and name not in self.listed:
            return _UNIT
        return self._scope.by_name(name) if name in self.declared else undeclared(name)

    def read(self, text: str | Source) -> Unexpanded:
        """A `Source` comes from a file, whose numbers have been looked at already."""
        if isinstance(text, str):
            text = spellings.with_plain_numbers(lexer.plain(text), self.declared, rewrites=False)
        if self.unit is not None:
            text = spellings.with_unit(text, self.unit)
        domain = self.domain
        # Decimals are exact in any exact domain; its symbols must be read before they can go there.
        leaves = domain if domain is None or domains.is_floating(domain) else ZZ
        radicals = _Radicals(self.gens) if self._roots or _has_surds(domain) else None
        parser = Parser(text, leaves, self._lookup, radicals.read if radicals else None)
        root = parser.parse()
        found = radicals.settle(root, parser.variables) if radicals else parser.variables
        if self.gens is None:
            variables = {variable for variable in found if not variable.is_opaque}
        else:
            variables = found & set(self.gens)
        return without_domain_symbols(Unexpanded(root, variables, found - variables, domain))


class _Radicals:
    """Reads fractional powers as an expression's are read: as generators, or as coefficients."""

    def __init__(self, gens: Sequence[Variable] | None) -> None:
        self._reader = PolynomialReader(gens)

    def read(self, base: Store, exponent: Coefficient) -> tree.Node | None:
        power = to_expr(base) ** domains.to_expr(exponent, ZZ)
        try:
            return self._reader.read(power)
        except NotPolynomialError:
            return None

    def settle(self, root: tree.Node, named: set[Variable]) -> set[Variable]:
        """Makes t the square of a generator sqrt(t), and gives all that the tree then holds."""
        images: dict[Variable, Monomial] = {}
        for variable in named:
            if power := self._reader.generator(variable.symbol):
                images[variable] = (power,)
        for leaf in tree.walk(root):
            if isinstance(leaf, tree.Leaf):
                leaf.store = leaf.store.relabel(images)
        generators = {power[0] for (power,) in images.values()}
        return (named - images.keys()) | generators | self._reader.variables


def _generator(gen: Any) -> Any:
    """Lets a root be named in text, as it must be on the command line."""
    root = (
        re.fullmatch(r"sqrt\((\w+)\)|(\w+)\^\(1/([1-9][0-9]{0,8})\)", gen)
        if type(gen) is str
        else None
    )
    return sympy.root(sympy.Symbol(root[1] or root[2]), int(root[3] or 2)) if root else gen


def _checked_unit(imaginary: Any) -> str | None:
    if imaginary is S.ImaginaryUnit:
        return "I"
    if imaginary is None or (
        isinstance(imaginary, str) and re.fullmatch(f"%?{lexer.NAME}", imaginary)
    ):
        return imaginary
    raise ArgumentTypeError(f"imaginary must be a name such as 'I' or 'j', not {shown(imaginary)}")


def is_root(variable: Variable) -> bool:
    """Whether this is a generator such as sqrt(t)."""
    if variable.is_plain or not variable.symbol.is_Pow:
        return False
    return variable.symbol.exp.is_Rational and not variable.symbol.exp.is_Integer


def _has_surds(domain: Domain) -> bool:
    return domain is not None and (domain.dom if domain.is_Composite else domain).is_Algebraic


def _is_complex(domain: Domain) -> bool:
    if domain is None:
        return False
    if domain.is_Composite:
        return _is_complex(domain.dom)
    if domain.is_Algebraic:
        return any(root.as_expr().is_real is False for root in domain.orig_ext)
    return domain.is_ComplexField or domain.is_GaussianRing or domain.is_GaussianField
