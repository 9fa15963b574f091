// Powers by a recurrence.
#pragma once

#include "store/store.hpp"

namespace mvp {

// For exact coefficients and at least two terms. False where the recurrence does not apply.
bool power_by_recurrence(const Store& base, u64 exponent, Store& result);

// The terms in a power of a sum of so many, if none of them meet.
double most_terms_of_power(size_t terms, u64 exponent);

}  // namespace mvp
