// What printing needs of every term: its place in the printed order, and an integer's digits.
#pragma once

#include <string>

#include "store/store.hpp"

namespace mvp {

// The terms' indices, sorted as lists of (variable, exponent) pairs: 1, x, x y, x^2, y.
Buffer<i64> order_by_pairs(const Store& store);

// The terms' indices in a monomial order, descending. Variable v is compared ranks[v]-th.
// With `graded`, the degree comes first. With `reversed`, a smaller exponent is the greater.
Buffer<i64> order_by_exponents(const Store& store, const std::vector<u32>& ranks, bool graded, bool reversed);

// Longer integers are better left to GMP, since append_digits takes quadratic time.
constexpr size_t DECIMAL_LIMBS = 16;

// Appends the decimal digits, with no sign, of an integer of at most DECIMAL_LIMBS limbs.
void append_digits(std::string& text, const Int& value);

}  // namespace mvp
