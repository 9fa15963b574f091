// Division of polynomials with exact coefficients.
//
// With a modulus of 0 the coefficients are rational. With a modulus m > 1 they are residues: the
// operands and the results hold integers in [0, m) over the denominator 1. The divisor is not zero.
// If its leading coefficient has no inverse under the modulus, NotAUnit is thrown.
#pragma once

#include <optional>

#include "store/store.hpp"

namespace mvp {

// The Laurent polynomial a / b, if there is one. Under a composite modulus, where extreme terms of
// a product can vanish, it is found only if the ranges of its exponents and b's add up to a's.
std::optional<Store> divide_exactly(const Operand& a, const Operand& b, u32 variables, const Int& modulus);

// a = quotient b + remainder, where b's leading monomial, the greatest in lexicographic order,
// divides no monomial of the remainder.
struct Division {
    Store quotient, remainder;
};
// Throws std::invalid_argument if an operand has a negative exponent.
Division divide_with_remainder(const Operand& a, const Operand& b, u32 variables, const Int& modulus);

}  // namespace mvp
