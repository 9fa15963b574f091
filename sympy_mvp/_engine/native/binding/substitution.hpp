// Values in place of variables, by name.
#pragma once

#include "binding/poly.hpp"

namespace mvp {

// A variable of the polynomial, by position, and its value.
struct Assignment {
    u32 variable;
    const Poly* value;
};

// Substitutes zeros or single terms, all at once, each variable at most once. Nothing where
// `scale_variables` gives nothing, or where a float would have to be scaled.
std::optional<Poly> substituted(const Poly& poly, const std::vector<Assignment>& assignments);

// The same for any values. Nothing for floats or negative powers, or unless the result is sure to be
// short: a long one needs a choice of algorithm, and a check of its size.
std::optional<Poly> composed(const Poly& poly, const std::vector<Assignment>& assignments);

}  // namespace mvp
