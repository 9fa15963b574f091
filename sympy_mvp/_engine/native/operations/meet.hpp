// The constant term of a product, without the product.
#pragma once

#include "store/store.hpp"

namespace mvp {

// The sum of a[m] b[1/m] over all monomials m, as a store in no variables.
Store meet(const Operand& a, const Operand& b, u32 variables);

}  // namespace mvp
