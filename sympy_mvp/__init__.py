"""Fast, exact, sparse multivariate Laurent polynomials for SymPy.

>>> Mvp("1 + x + 1/y") ** 2
Mvp('1 + 2 x + 2 x y^-1 + x^2 + y^-2 + 2 y^-1')
"""

from ._core.conversions import from_sympy, load, load_all, save, to_sympy, variables
from ._core.disord import Disord
from ._core.families import homog, horner, kahle, knight, linear, ooom, product, rhmvp, rmvp, xyz
from ._core.fraction.fraction import MvpFraction
from ._core.mvp import Mvp
from ._core.truncation import Truncation
from ._engine.backend import engine, set_limits, set_threads
from ._errors import (
    DisordError,
    InexactDivisionError,
    LimitError,
    MvpError,
    NotPolynomialError,
    ParseError,
)
from ._progress import progress
from ._series.coefficient import coefficient
from ._series.series import Series
from ._series.solving import revert, solve_series
from ._series.taylor import taylor
from ._standins.cancel import cancel
from ._standins.charpoly import charpoly
from ._standins.det import det
from ._standins.expand import expand
from ._standins.factor import factor
from ._standins.inv import inv
from ._standins.linsolve import linsolve
from ._standins.resultant import discriminant, resultant
from ._standins.series import series
from ._symbolic.expr import MvpExpr
from ._symbolic.field import MvpField
from ._symbolic.ring import MvpRing
from ._version import __version__ as __version__

__all__ = [
    "Disord",
    "DisordError",
    "InexactDivisionError",
    "LimitError",
    "Mvp",
    "MvpError",
    "MvpExpr",
    "MvpField",
    "MvpFraction",
    "MvpRing",
    "NotPolynomialError",
    "ParseError",
    "Series",
    "Truncation",
    "cancel",
    "charpoly",
    "coefficient",
    "det",
    "discriminant",
    "engine",
    "expand",
    "factor",
    "from_sympy",
    "homog",
    "horner",
    "inv",
    "kahle",
    "knight",
    "linear",
    "linsolve",
    "load",
    "load_all",
    "ooom",
    "product",
    "progress",
    "resultant",
    "revert",
    "rhmvp",
    "rmvp",
    "save",
    "series",
    "set_limits",
    "set_threads",
    "solve_series",
    "taylor",
    "to_sympy",
    "variables",
    "xyz",
]
