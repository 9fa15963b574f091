// Single terms in place of variables, by name.
#pragma once

#include "binding/poly.hpp"

namespace mvp {

// A variable of the polynomial, by position, and its value: zero or one exact term.
struct Assignment {
    u32 variable;
    const Poly* value;
};

// Substitutes all at once, each variable at most once. Nothing where `scale_variables` gives
// nothing, or where a float would have to be scaled.
std::optional<Poly> substituted(const Poly& poly, const std::vector<Assignment>& assignments);

}  // namespace mvp
