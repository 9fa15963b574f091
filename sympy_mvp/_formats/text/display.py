"""A polynomial's `repr`: the call that makes it again."""

from __future__ import annotations

import sympy
from sympy import Expr, S

from ..._engine import domains
from ..._engine.interface import Domain, Store
from . import lexer, printing


def constructor_call(store: Store) -> str:
    """With SymPy's names at hand, this evaluates to the polynomial, unless it is abridged."""
    domain = store.domain
    names = [variable.name for variable in store.ranges()]
    is_text = domains.is_machine(domain) or _text_can_carry(store, names)
    style = printing.Paper() if is_text else printing.Stars()
    style.reads_back = True
    text, is_abridged = printing.write_briefly(store, style)

    arguments = [repr(text) if is_text else f"sympify({text!r})"]
    if not is_text or "I" in names or "pi" in names:
        arguments.append(f"gens={_gens_code(store)}")
    if not domains.is_machine(domain):
        arguments.append(f"domain={printing.domain_text(domain)}")
    if is_abridged:
        arguments.append(f"{len(store)} terms")
    return f"Mvp({', '.join(arguments)})"


def _gens_code(store: Store) -> str:
    variables = list(store.ranges())
    if variables and all(variable.is_plain and variable.isidentifier() for variable in variables):
        return repr(" ".join(variables))
    codes = [printing.code(v.symbol) if v.is_opaque else repr(v.name) for v in variables]
    return f"[{', '.join(codes)}]"


def _text_can_carry(store: Store, names: list[str]) -> bool:
    """Whether text, read under the store's domain, gives back its coefficients."""
    constants = _constants(store.domain)
    return constants is not None and {str(constant) for constant in constants}.isdisjoint(names)


def _constants(domain: Domain) -> set[Expr] | None:
    """What stands by name in the coefficients; None if text has no way to write them."""
    if domain.is_Composite:
        inner = _constants(domain.dom)
        are_names = all(s is S.Pi or lexer.is_name(s) for s in domain.symbols)
        return inner | set(domain.symbols) if are_names and inner is not None else None
    if domain.is_Algebraic:
        parts = [
            part for root in domain.orig_ext for part in sympy.preorder_traversal(root.as_expr())
        ]
        if not all(map(_is_part_of_radical, parts)):
            return None
        return {S.ImaginaryUnit} & set(parts)
    if domain.is_ComplexField or domain.is_GaussianRing or domain.is_GaussianField:
        return {S.ImaginaryUnit}
    return None if domains.is_symbolic(domain) else set()


def _is_part_of_radical(expr: Expr) -> bool:
    return expr.is_Rational or expr.is_Add or expr.is_Mul or expr.is_Pow or expr is S.ImaginaryUnit
