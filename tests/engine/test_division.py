"""The kernel's division, exact and with a remainder, over the rationals and under a modulus."""

import random
from fractions import Fraction

import flint
import pytest

from sympy_mvp import LimitError, Mvp, MvpError
from sympy_mvp._errors import PoleError

from .stores import both, to_flint

pytestmark = pytest.mark.native

# Variables, those in a term, and the span of exponents.
SHAPES = {
    "line": (1, 1, 40),
    "plane": (2, 2, 8),
    "cube": (3, 3, 4),
    "several words": (30, 3, 3),
    "listed": (400, 2, 3),
}
# Terms in the quotient and in the divisor. Up to 8 in the divisor, the division takes one pass.
SIZES = [(1, 1), (30, 1), (30, 2), (9, 8), (3, 12), (40, 30)]
MODULI = [2, 32003, 2**61 - 1, 2**64 - 59, 2**127 - 1]


def store(text):
    return Mvp(text)._store


def operands(shape, coefficient, least=0):
    """For each size: a quotient, a divisor, and something to add to their product."""
    source = random.Random(shape)
    variables, per_term, span = SHAPES[shape]

    def draw(count):
        monomials = {
            tuple((f"v{k}", least + source.randrange(span)) for k in sorted(chosen))
            for chosen in (source.sample(range(variables), per_term) for _ in range(count))
        }
        distinct = sorted({tuple(pair for pair in monomial if pair[1]) for monomial in monomials})
        return both([(dict(monomial), coefficient(source)) for monomial in distinct])[0]

    return [(draw(n), draw(m), draw(10)) for n, m in SIZES]


def rationals(bits, denominator=1):
    return lambda source: Fraction(
        source.choice([-1, 1]) * source.randint(1, 2**bits), source.randint(1, denominator)
    )


def residues(p, modulus):
    return type(p).from_columns(p.columns(), [c % modulus for c in p.coefficients()], p.declared)


@pytest.mark.parametrize(("bits", "denominator"), [(0, 1), (3, 6), (62, 1), (130, 1)])
@pytest.mark.parametrize("shape", SHAPES)
def test_with_a_remainder_against_flint(shape, bits, denominator):
    for q, b, extra in operands(shape, rationals(bits, denominator)):
        a = q * b + extra
        names = sorted({*a.ranges(), *b.ranges()})
        expected = divmod(to_flint(a, names, 0), to_flint(b, names, 0))
        assert tuple(to_flint(p, names, 0) for p in a.divide_with_remainder(b)) == expected


@pytest.mark.parametrize(("bits", "denominator"), [(0, 1), (3, 6), (62, 1), (130, 1)])
@pytest.mark.parametrize("shape", SHAPES)
def test_exact_with_negative_exponents(shape, bits, denominator):
    for q, b, _ in operands(shape, rationals(bits, denominator), least=-2):
        assert (q * b).divide(b).equals(q)
        # Only a single term divides a single term.
        assert len(b) == 1 or (q * b + store("v0")).divide(b) is None


@pytest.mark.parametrize("modulus", MODULI)
@pytest.mark.parametrize("shape", SHAPES)
def test_under_a_modulus_against_flint(shape, modulus):
    for q, b, extra in operands(shape, lambda source: source.randrange(1, modulus)):
        assert residues(q * b, modulus).divide(b, modulus).equals(q)

        a = residues(q * b + extra, modulus)
        names = sorted({*a.ranges(), *b.ranges()})
        context = flint.fmpz_mod_mpoly_ctx.get(tuple(names), ordering="lex", modulus=modulus)
        a_terms, b_terms, *found = (
            {powers: int(c) for powers, c in to_flint(p, names, 0).terms()}
            for p in (a, b, *a.divide_with_remainder(b, modulus))
        )
        expected = divmod(context.from_dict(a_terms), context.from_dict(b_terms))
        assert found == [{powers: int(c) for powers, c in p.terms()} for p in expected]


def test_a_composite_modulus_needs_a_unit_in_the_lead():
    assert store("3 x^2 + 1").divide(store("3 x + 1"), 4).equals(store("x + 1"))
    for divide in (store("x").divide, store("x").divide_with_remainder):
        with pytest.raises(PoleError, match="no inverse"):
            divide(store("2 x + 1"), 4)


def test_exponents_that_outgrow_the_layout():
    quotient, remainder = store("x^30 z").divide_with_remainder(store("x - y^100000"))
    assert remainder.equals(store("y^3000000 z"))
    assert quotient.equals(Mvp.sum(f"x^{29 - k} y^{100000 * k} z" for k in range(30))._store)
    with pytest.raises(MvpError, match="exponent"):
        store("x^3").divide_with_remainder(store("x - y^(10^12)"))


def test_a_quotient_whose_terms_the_dividend_lacks():
    """It looks like an inexact division at first, and is done again in one pass."""
    b = Mvp("1 + x") * Mvp.sum(f"y^{k} z^{k * k}" for k in range(40))
    q = Mvp.sum(f"(-x)^{k}" for k in range(300))
    assert (q * b)._store.divide(b._store).equals(q._store)


@pytest.mark.parametrize("text", ["x^2000000000 - 1", "x^(10^11) y - y"])
def test_an_endless_quotient_is_refused_before_it_fills_the_memory(text, limits):
    limits(memory=10**9)
    for divide in (store(text).divide, store(text).divide_with_remainder):
        with pytest.raises(LimitError):
            divide(store("x - 1"))


def test_a_long_quotient_that_ends_is_not_refused(limits):
    limits(memory=10**8)
    a = store("(x^200000 - 1) (x^(10^11) + 1)")
    assert len(a.divide(store("x - 1"))) == 400_000
    quotient, _ = store("x^(10^11) y^200000").divide_with_remainder(store("x y - 1"))
    assert len(quotient) == 200_000
