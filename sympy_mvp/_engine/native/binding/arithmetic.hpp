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
bool are_equal(const Poly& x, const Poly& y);

}  // namespace mvp
