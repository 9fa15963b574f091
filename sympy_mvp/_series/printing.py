"""A series as text and LaTeX: by ascending degree, in the displacements, with its remainder."""

from __future__ import annotations

from .._core.collected import displacement
from .._engine.interface import Store
from .._engine.variables import Variable
from .._formats.expr import folding
from .._formats.text import printing
from .frame import Frame, Weights


def _remainder(weights: Weights, n: int, style: printing.Style) -> str:
    is_latex = isinstance(style, printing.Latex)
    if len(weights) == 1:
        ((variable, weight),) = weights.items()
        inside = style.power(variable, n // weight + 1) if n // weight + 1 else "1"
    elif weights and set(weights.values()) == {1}:
        names = ", ".join(style.aliases[variable] for variable in weights)
        inside = rf"\left\|{names}\right\|^{{{n + 1}}}" if is_latex else f"|{names}|^{n + 1}"
    else:
        words = f"{'weighted ' * bool(weights)}degree {n + 1}"
        inside = rf"\text{{{words}}}" if is_latex else words
    return rf"O\left({inside}\right)" if is_latex else f"O({inside})"


def write(store: Store, frame: Frame, style: printing.Style, briefly: bool = False) -> str:
    centres: dict[Variable, Store] = {
        v: folding.lift(centre) for v, centre in frame.centres.items()
    }
    style.aliases = {v: displacement(v, centre, type(style)()) for v, centre in centres.items()}
    most = style.brief_terms if briefly else len(store)
    terms: list[printing.Term] = []
    for part in store.grade(frame.grading().weights).values():
        if len(terms) < most:
            terms += printing.sorted_terms(part)[: most - len(terms)]
    pieces = [printing.write_terms(terms, store.declared, style)] if terms else []
    pieces += [style.gap] * (len(terms) < len(store))
    return " + ".join(pieces + [_remainder(weights, n, style) for weights, n in frame.rules])
