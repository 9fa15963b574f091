"""Random terms that straddle every machine-word and packing boundary."""

from fractions import Fraction

from hypothesis import strategies as st

from sympy_mvp import Mvp


def near_powers_of_two(exponents):
    return st.builds(
        lambda sign, k, offset: sign * (2**k + offset),
        st.sampled_from([1, -1]),
        st.sampled_from(exponents),
        st.integers(-1, 1),
    )


small = st.integers(-9, 9)
integers = small | near_powers_of_two(
    [15, 30, 31, 32, 52, 53, 61, 62, 63, 64, 124, 126, 127, 128, 191, 192, 256, 700]
)
fractions = st.builds(Fraction, integers, st.integers(1, 12) | integers.filter(bool))
floats = st.floats(-100, 100).filter(lambda x: abs(x) > 1e-3)
low_exponents = st.integers(-3, 3)
exponents = low_exponents | near_powers_of_two(range(1, 36))


@st.composite
def term_lists(draw, coefficients=integers, powers=exponents, names=None, most=12):
    if names is None:
        names = [f"v{k}" for k in range(draw(st.sampled_from([1, 2, 3, 4, 8, 9, 16, 33, 200])))]
    monomials = st.dictionaries(
        st.sampled_from(names), powers, max_size=draw(st.sampled_from([1, 3, 9]))
    )
    return draw(st.lists(st.tuples(monomials, coefficients), max_size=most))


#: Small enough for SymPy to be the judge.
polynomials = term_lists(
    small | st.fractions(-3, 3, max_denominator=6), low_exponents, "xyz", 5
).map(Mvp.from_terms)
ordinary = term_lists(small, st.integers(0, 3), "xyz", 5).map(Mvp.from_terms)
wide = term_lists(integers | fractions).map(Mvp.from_terms)
