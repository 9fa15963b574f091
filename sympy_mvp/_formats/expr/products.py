"""Which variables SymPy multiplies as it does symbols, and what becomes of the others' products.

To the engine sqrt(2) and sqrt(x) are variables like any other. Before a store becomes an
expression, SymPy multiplies out each distinct product of such variables, once.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Collection

import sympy
from sympy import Expr, Mul, S

from ..._engine import arithmetic
from ..._engine.interface import Monomial, Store
from ..._engine.variables import Variable, is_symbol, variable_for
from .from_expr import Carrier

_serial_numbers = itertools.count()


class Labels:
    """Variables for the length of one call. `variable_for` prints a generator, which is slow.

    They sort in the order in which they were first asked for.
    """

    def __init__(self) -> None:
        self._variables: dict[Expr, Variable] = {}

    def __call__(self, generator: Expr) -> Variable:
        if is_symbol(generator):
            return variable_for(generator)
        variable = self._variables.get(generator)
        if variable is None:
            variable = self._variables[generator] = Variable(f"\0{next(_serial_numbers):020}")
            variable.symbol = generator
        return variable

    def adopt(self, variables: Collection[Variable]) -> None:
        """Keeps these for their generators."""
        self._variables.update({v.symbol: v for v in variables if not v.is_plain})


def is_inert(generator: Expr) -> bool:
    """Whether SymPy multiplies this as it does a symbol. It does not Abs(x), exp(x) or I."""
    if is_symbol(generator):
        return True
    if not isinstance(generator, Expr) or generator.is_Number or isinstance(generator, Carrier):
        return False
    kind = type(generator)
    return kind._eval_power is Expr._eval_power and kind.as_base_exp is Expr.as_base_exp


def as_power(factor: Expr) -> tuple[Expr, int]:
    """A generator and its integer exponent. exp(3*x) is a power of exp(x)."""
    if factor.is_Pow and factor.exp.is_Integer:
        return factor.base, factor.exp.p
    if isinstance(factor, sympy.exp):
        count, rest = factor.exp.as_coeff_Mul()
        if count.is_Integer and count is not S.One and not rest.is_Add:
            return S.Exp1 if rest is S.One else sympy.exp(rest, evaluate=False), count.p
    return factor, 1


def interacting(variables: Collection[Variable]) -> set[Variable]:
    """Those whose powers or products SymPy may write in another way."""
    found = {v for v in variables if not v.is_plain and not is_inert(v.symbol)}
    exponentials = {v for v in found if isinstance(v.symbol, sympy.exp)}
    if any(v.symbol.has(sympy.exp) for v in found - exponentials if exponentials):
        return found
    # exp(x) and exp(I*y) are inert unless exp(x/2), say, stands beside them.
    shapes = {v: v.symbol.exp.as_coeff_Mul() for v in exponentials}
    uses = Counter(rest for _, rest in shapes.values())
    return found - {
        v
        for v, (count, rest) in shapes.items()
        if count is S.One and uses[rest] == 1 and _stays_an_exponent(rest)
    }


def _stays_an_exponent(expr: Expr) -> bool:
    return not (expr.is_Add or expr.is_number or expr.has(sympy.log, S.Pi))


def construct(monomial: Monomial, coefficient: Expr = S.One) -> Expr:
    return Mul(coefficient, *[variable.symbol**exponent for variable, exponent in monomial])


def _is_square_root_of_integer(expr: Expr) -> bool:
    base, exponent = expr.as_base_exp()
    return base.is_Integer and exponent is S.Half


def settle(store: Store, active: set[Variable], read: Callable[[Expr], Store]) -> Store:
    """Replaces each product of the active variables by `read` of what SymPy makes of it.

    Where that gives a power such as sqrt(x), x must take part too, and the work is done again.
    """
    roots = sorted(v for v in active if _is_square_root_of_integer(v.symbol))
    if len(active) > 1 and any(store.ranges().get(root, (0, 0))[1] > 1 for root in roots):
        # Each one's squares go first, which leaves far fewer distinct products.
        for root in roots:
            store = settle(store, {root}, read)
    while active:
        bases = {v.symbol.as_base_exp()[0]: v for v in store.ranges() if v not in active}
        bases.pop(S.Exp1, None)
        parts = store.split(active)
        images = [read(construct(monomial)) for monomial in parts]
        made = {v.symbol for image in images for v in image.ranges()}
        beside = {bases[x.base] for x in made if x.is_Pow and x.base in bases}
        if any(isinstance(x, sympy.exp) and x.exp.is_Number for x in made):
            beside |= {v for v in store.ranges() if v.symbol is S.Exp1} - active
        if not beside:
            return arithmetic.total(list(map(arithmetic.multiply, parts.values(), images)))
        active = active | beside
    return store
