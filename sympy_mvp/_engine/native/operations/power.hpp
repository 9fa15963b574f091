// Powers by a recurrence.
#pragma once

#include "store/store.hpp"

namespace mvp {

// For exact coefficients and at least two terms. False where the recurrence does not apply.
bool power_by_recurrence(const Store& base, u64 exponent, Store& result);

}  // namespace mvp
