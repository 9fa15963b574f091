// Bringing exact coefficients back to a finite set: residues, or floats of any precision.
#pragma once

#include <optional>

#include "store/store.hpp"

namespace mvp {

// The coefficients in [0, modulus). Nothing if their denominator has no inverse.
std::optional<Store> residues(const Store& store, const Int& modulus);

// Each coefficient rounded to so many significant bits, ties to even. The result is exact again,
// with a power of two for its denominator.
Store rounded(const Store& store, size_t bits);

}  // namespace mvp
