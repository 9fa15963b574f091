// Replacing powers of variables by polynomials, all in one pass. This is how relations such as
// i^2 = -1, q^2 = q or c^2 = 1 - s^2 are applied.
#pragma once

#include "store/store.hpp"

namespace mvp {

// The distinct powers v^e in the terms for which e is outside [0, degrees[v]), sorted. A variable
// whose degree is 0 has no relation.
std::vector<Entry> powers_outside(const Store& store, const std::vector<i64>& degrees);

struct Image {
    Entry power;  // its variable is a position in the store being rewritten
    Operand value;
};

// The store with each of these powers replaced by its value. The images must be sorted.
Store rewrite(const Operand& source, const std::vector<Image>& images, u32 variables);

}  // namespace mvp
