"""The parts of SymPy's protocol that `MvpExpr` hands to its expanded form."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

#: These depend on the form of an expression, so the expanded form answers them.
_BY_FORM = """
    _eval_adjoint _eval_as_leading_term _eval_conjugate _eval_evalf _eval_is_algebraic_expr
    _eval_is_meromorphic _eval_is_polynomial _eval_is_rational_function _eval_lseries _eval_nseries
    _eval_transpose as_coeff_exponent as_coefficients_dict
    as_numer_denom as_real_imag atoms coeff collect count count_ops doit equals find is_constant
    leadterm match primitive replace sort_key
"""
_PRINTERS = """
    _aesara _ccode _cmathcode _cupycode _cxxcode _fcode _glsl _javascript _jaxcode _julia
    _lambdacode _maple _mathml_content _mcode _mpmathcode _numexprcode _numpycode _octave _pretty
    _pythoncode _rcode _rust_code _scipycode _smtlib _sympycode _sympyrepr _sympystr
    _tensorflowcode _theano _torchcode
"""
_FACTS = """
    algebraic complex even extended_negative extended_nonnegative extended_nonpositive
    extended_positive extended_real finite imaginary integer odd rational zero
"""
#: Rewriting into any of these forms starts by unwrapping.
_UNWRAPPING = """
    _eval_expand_basic _eval_expand_mul _eval_expand_multinomial _eval_rewrite_as_tractable
"""


class ByExpansion:
    """A base for a class with `as_expr()` and `_fact(name)`.

    SymPy collects the handlers of assumptions when a class is made, so they must be inherited.
    """

    __slots__ = ()


def _by_form(name: str) -> Callable[..., Any]:
    return lambda self, *arguments, **options: getattr(self.as_expr(), name)(*arguments, **options)


def _by_fact(name: str) -> Callable[..., Any]:
    return lambda self: self._fact(name)


def _print(self: Any, printer: Any, *arguments: Any, **options: Any) -> Any:
    return printer._print(self.as_expr())


def _unwrap(self: Any, *arguments: Any, **hints: Any) -> Any:
    return self.as_expr()


for _name, _method in {
    **{name: _by_form(name) for name in _BY_FORM.split()},
    **{f"_eval_is_{name}": _by_fact(name) for name in _FACTS.split()},
    **dict.fromkeys(_PRINTERS.split(), _print),
    **dict.fromkeys(_UNWRAPPING.split(), _unwrap),
}.items():
    setattr(ByExpansion, _name, _method)
