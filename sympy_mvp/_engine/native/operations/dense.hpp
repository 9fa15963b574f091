// Float series that have most of the terms up to a small total degree, as in Taylor arithmetic.
// Each function gives nothing where it does not suit. Its floats are, bit for bit, those of the
// general method, so that choice never shows in a result.
#pragma once

#include "operations/recurrence.hpp"

namespace mvp {

std::optional<Store> dense_product(const Operand& a, const Operand& b, u32 variables, i64 order);
std::optional<std::vector<Store>> solve_densely(const Recurrence& recurrence);

}  // namespace mvp
