// Products of very long natural numbers.
#pragma once

#include "base/integer.hpp"

namespace mvp {

// The a.size + b.size limbs of |a b|, for nonzero a and b.
Buffer<Limb> multiply_long(const Int& a, const Int& b);

// Roughly how many nanoseconds that takes, for a product of so many bits.
double long_product_cost(double bits);

}  // namespace mvp
