// Arithmetic on named polynomials, for the operators of `Store` and the shortcuts of `Mvp`.
#pragma once

#include "binding/poly.hpp"

namespace mvp {

Poly sum_of(const Poly& x, const Poly& y);
Poly difference_of(const Poly& x, const Poly& y);
Poly product_of(const Poly& x, const Poly& y);
Poly opposite_of(const Poly& x);
Poly derivative_of(const Poly& x, nb::handle variable);
// As `divide_exactly`.
std::optional<Poly> quotient_of(const Poly& x, const Poly& y, const Int& modulus);
// The quotient and the remainder, as `divide_with_remainder`.
std::pair<Poly, Poly> division_of(const Poly& x, const Poly& y, const Int& modulus);
// Nothing where `power_by_recurrence` does not apply.
std::optional<Poly> power_of(const Poly& base, u64 exponent);
bool are_equal(const Poly& x, const Poly& y);

}  // namespace mvp
