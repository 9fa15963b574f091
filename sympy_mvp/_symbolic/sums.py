"""The form of an `MvpExpr` in which SymPy sees its terms.

`linsolve` and `linear_eq_to_matrix` look for terms only in an `Add`, and SymPy 1.14's
`laplace_transform` applies a faulty rule for (a*t + b)**n to any other node. So a linear polynomial
is an `Add` of its terms as well as an `MvpExpr`.
"""

from __future__ import annotations

from typing import Any

from sympy import Add, Expr, S


class AsSum:
    """A base for a subclass of `Add` with a slot `_node`: the same polynomial as a single node."""

    __slots__ = ()
    _node: Any
    is_Function = False
    _from_args = Add._from_args

    def __new__(cls, *terms: Expr, **options: Any) -> Any:
        return Add(*terms, **options)

    @classmethod
    def of(cls, node: Expr) -> Expr:
        result = Expr.__new__(cls, *node.as_expr().args)
        result._node = node
        return result

    @property
    def func(self) -> _Rebuilder:
        return _Rebuilder(self)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._node.args

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        result, has_changed = self._node._xreplace(rule)
        return (result, True) if has_changed else (self, False)

    # `Mul` asks these of a factor. It gets the single node, which it does not distribute over.

    def as_coeff_Mul(self, rational: bool = False) -> tuple[Expr, Expr]:
        return S.One, self._node

    def as_base_exp(self) -> tuple[Expr, Expr]:
        return self._node, S.One


class _Rebuilder:
    """Passes for the class `Add`, but keeps SymPy's rule that ``e.func(*e.args) == e``."""

    __bases__ = (Add,)

    def __init__(self, original: Any) -> None:
        self._original = original

    def __call__(self, *terms: Expr, **options: Any) -> Expr:
        return self._original if terms == self._original.args else Add(*terms, **options)

    def __getattr__(self, name: str) -> Any:
        return getattr(Add, name)

    def __instancecheck__(self, instance: object) -> bool:
        return isinstance(instance, Add)

    def __eq__(self, other: object) -> bool:
        return other is Add or isinstance(other, _Rebuilder)

    def __hash__(self) -> int:
        return hash(Add)
