import random

import pytest
import sympy
from sympy import GF, QQ, QQ_I, ZZ, ZZ_I, I, Poly, cbrt, sqrt
from sympy.abc import a, x, y, z

from sympy_mvp import LimitError, Mvp, MvpError
from sympy_mvp._algorithms import gcd, libraries

SURDS = QQ.algebraic_field(sqrt(2), sqrt(3))
DOMAINS = [
    (ZZ, 2),
    (QQ, sympy.Rational(1, 3)),
    (GF(2), 1),
    (GF(7), 3),
    (GF(2**61 - 1), 10**17),
    (GF(2**127 - 1), 10**30),
    (ZZ_I, I),
    (QQ_I, I / 2),
    (QQ.algebraic_field(sqrt(2)), sqrt(2)),
    (QQ.algebraic_field(cbrt(2)), cbrt(2) / 3),
    (ZZ[a], a),
    (QQ[a], a / 2),
    (ZZ.frac_field(a), 1 / (a + 1)),
    (sympy.CC, 0.5 * I),
]


@pytest.fixture(params=["flint", "sympy"])
def library(request, monkeypatch):
    if request.param == "sympy":
        monkeypatch.setattr(libraries, "flint", lambda: None)


def irreducibles(source, domain, constant):
    """Distinct ones: each is linear in x, with a coefficient that is coprime to the rest."""
    return [
        Mvp(x * y**k + source.randint(1, 3) * constant * y + 1, gens=[x, y], domain=domain)
        for k in range(3)
    ]


def associated(p, q):
    return len(p / q) == 1 and not (p / q).variables


@pytest.mark.parametrize(("domain", "constant"), DOMAINS, ids=str)
def test_the_gcd_of_products(library, domain, constant):
    f, g, h = irreducibles(random.Random(1), domain, constant)
    assert associated((f * g).gcd(f * h), f)
    assert associated((f * f * g).gcd(f * g), f * g)
    one = (f * g).gcd(h)
    assert one.as_expr().is_Rational if domain == QQ[sympy.Symbol("a")] else one == 1
    assert (f * g).gcd(f * h).domain == domain


@pytest.mark.parametrize(("domain", "constant"), DOMAINS, ids=str)
def test_the_factors_of_products(library, domain, constant):
    f, g, _ = irreducibles(random.Random(2), domain, constant)
    product = -(f**2) * g
    unit, factors = product.factor_list()
    assert Mvp.prod([Mvp.from_terms([({}, unit)], domain), *(p**n for p, n in factors)]) == product
    (once, one), (twice, two) = sorted(factors, key=lambda pair: pair[1])
    assert (one, two) == (1, 2)
    assert associated(once, g) and associated(twice, f)


@pytest.mark.parametrize("domain", [ZZ, QQ, ZZ_I, QQ_I, ZZ[a]], ids=str)
def test_constants_are_as_sympy_has_them(domain):
    constant = dict(DOMAINS)[domain]
    common = -2 * (1 + constant) * (x * (constant - 2) + y)
    f, g = (Poly(common * rest, x, y, domain=domain) for rest in (3 * x + 3, 6 * y**2 + 6 * x))
    assert Mvp(f).gcd(Mvp(g)) == Mvp(f.gcd(g))


@pytest.mark.parametrize(
    "text", ["6 (x + 1/y)^2 (x - 3)/x^4", "(x^2 - y^2)/7", "-5", "0", "0.5 x^2 - 2", "-x/y"]
)
def test_factors_multiply_back(library, text):
    constant, factors = Mvp(text).factor_list()
    assert Mvp.prod([constant, *(factor**n for factor, n in factors)]) == Mvp(text)
    assert all(sympy.Poly(Mvp(f, domain=QQ).as_expr()).is_irreducible for f, _ in factors)


def test_gcd(library):
    assert Mvp("6 (x + y)^2 (x - 1) x^3").gcd("4 (x + y) (y - 1) x") == Mvp("2 x (x + y)")
    assert Mvp("(x + y) (x - 1)/x^2").gcd("(x + y)/(3 x)") == Mvp("(x + y)/x^2")
    assert Mvp(x**2 - 2).gcd(x - sqrt(2)) == Mvp(x - sqrt(2))
    assert Mvp("x").gcd(0) == Mvp("x")


def test_factors_with_long_coefficients(library):
    assert Mvp("x^2 - 10^20").factor_list() == (1, [(Mvp("x - 10^10"), 1), (Mvp("x + 10^10"), 1)])


@pytest.mark.parametrize("prime", [5, 32009, 2**64 - 59, 2**130 + 1])
def test_a_sum_of_squares_splits_modulo_a_prime(library, prime):
    prime = next(p for p in range(prime, prime + 9999, 2) if p % 4 == 1 and sympy.isprime(p))
    root = sympy.sqrt_mod(-1, prime)
    _, factors = Mvp("x^2 + y^2", domain=GF(prime)).factor_list()
    assert set(factors) == {(Mvp(x + r * y, domain=GF(prime)), 1) for r in (root, -root)}


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("prime", [11, 101])
def test_lifting_against_flint(seed, prime, monkeypatch):
    if not libraries.flint():
        pytest.skip("needs python-flint")
    source = random.Random(seed)

    def polynomial():
        powers = [{"x": source.randint(0, 2), "y": source.randint(0, 2)} for _ in range(3)]
        return Mvp.from_terms([(m, source.randrange(1, prime)) for m in powers], GF(prime)) + 1

    product = polynomial() * polynomial() * polynomial() ** source.choice([1, 2])
    expected = product.factor_list()
    monkeypatch.setattr(libraries, "flint", lambda: None)
    assert product.factor_list() == expected


@pytest.mark.parametrize("prime", [2**61 - 1, 2**127 - 1])
def test_factors_that_begin_alike_modulo_a_large_prime(prime):
    texts = ["x - y", "x + y", "x - z/3 + 1", "x - z/5", "x^2 y - z/3 + 1", "x^2 y - z/7 + y"]
    factors = {(Mvp(text, domain=GF(prime)), 1 + k % 2) for k, text in enumerate(texts)}
    assert set(Mvp.prod(p**n for p, n in factors).factor_list()[1]) == factors


def test_a_power_of_the_characteristic(library):
    p = Mvp("x + y^2 + 1", domain=GF(3))
    assert (p**3).factor_list()[1] == [(p, 3)]


def test_high_powers_and_factors_that_a_shift_makes_variables():
    root = sympy.sqrt(2)
    powers = {x + root * y + sympy.sqrt(3): 9, x - root: 2, x + root: 1, y**2 + 1: 3, y + 1: 1}
    factors = {(Mvp(factor, domain=SURDS), n) for factor, n in powers.items()}
    assert set(Mvp.prod(p**n for p, n in factors).factor_list()[1]) == factors


def test_conjugate_factors():
    _, factors = Mvp(x**4 - 10 * x**2 * y**2 + y**4, domain=SURDS).factor_list()
    roots = [s * sqrt(2) + t * sqrt(3) for s in (1, -1) for t in (1, -1)]
    assert set(factors) == {(Mvp(x - root * y, domain=SURDS), 1) for root in roots}


def test_a_gaussian_gcd_with_long_coefficients():
    common = Mvp((3**70 + I * 5**40) * x * y + z / 7**30 + I) ** 2
    first, second = Mvp((x + y + z + I) ** 4 + 1), Mvp((x - y + I * z + 2) ** 4 + 1)
    assert associated((common * first).gcd(common * second), common)


def test_a_gcd_in_fewer_variables(library):
    common = Mvp("x^2 + y + 1")
    first, second = Mvp("(1 + x + y + z + t)^3 + z"), Mvp("(2 + x - y + z - t)^3 + t")
    assert (common * first * Mvp("x + 1")).gcd(common * second) == common


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("domain", [ZZ, GF(2), GF(3)], ids=str)
def test_the_bounds_are_never_too_low(seed, domain):
    source = random.Random(seed)

    def polynomial():
        terms = [({v: source.randint(-2, 2) for v in "xyz"}, 1) for _ in range(3)]
        return Mvp.from_terms(terms, domain) or Mvp("1 + x", domain=domain)

    common, first, second = polynomial(), polynomial(), polynomial()
    (bounds,) = gcd.shared_degrees((common * first)._store, [(common * second)._store])
    assert all(bounds[variable] >= n for variable, n in gcd.spans(common._store).items())


@pytest.mark.parametrize("seed", range(60))
def test_small_gcds_against_sympy(seed):
    """Homogeneous, with gaps between exponents, or with long coefficients."""
    source = random.Random(seed)
    gens = [x, y, z, a][: source.randint(1, 4)]
    stride, size = source.choice([1, 1, 3]), source.choice([1, 3, 2**70])

    def draw():
        vectors = [[stride * source.randint(0, 2) for _ in gens] for _ in range(3)]
        if seed % 3 == 0 and len(gens) > 1:
            vectors = [[*head, 18 - sum(head)] for *head, _ in vectors]
        terms = {tuple(v): source.choice([-1, 1]) * source.randint(1, size) for v in vectors}
        return Poly(terms, *gens)

    common = draw()
    f, g = common * draw(), common * draw()
    expected = Mvp(f.gcd(g))
    assert Mvp(f).gcd(Mvp(g)) in (expected, -expected)
    assert (Mvp(f) / x**5).gcd(Mvp(g) / x**5) in (expected / x**5, -expected / x**5)


@pytest.mark.parametrize(("first", "second"), [("x - 1", "y - 1"), ("x - y", "y - z")])
def test_cofactors_with_a_common_zero(library, first, second):
    common = Mvp("x + 2 y + 3")
    assert (common * Mvp(first)).gcd(common * Mvp(second)) == common


def test_a_modulus_that_is_not_prime():
    p = Mvp("x^2 + 2 x y + y^2", domain=GF(6))
    for call in (p.factor_list, lambda: p.gcd(p + 1)):
        with pytest.raises(MvpError, match="prime"):
            call()


def test_degrees_too_high_for_a_library():
    p, q = Mvp("x^(10^11) + x + 1"), Mvp("x^(10^11) + x^2 + 2")
    for call in (p.factor_list, lambda: p.gcd(q)):
        with pytest.raises(LimitError, match="memory"):
            call()


def test_a_short_gcd_with_rational_parameters_has_sympys_constant():
    a = sympy.Symbol("a")
    f, g = (
        sympy.Poly(e, x, domain=QQ[a]) for e in (a * (a * x + 2) * (x + 1) / 3, a * x * a + 2 * a)
    )
    assert Mvp(f).gcd(Mvp(g)) == Mvp(f.gcd(g))


def test_what_sympy_cannot_factor_is_our_error():
    a = sympy.Symbol("a")
    with pytest.raises(MvpError, match="no factor_list"):
        Mvp((0.5 * a * y + (a + 1) * x + 1) * (x + 1), gens=[x, y]).factor_list()
