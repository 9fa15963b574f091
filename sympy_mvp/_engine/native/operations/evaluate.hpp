// Float values at many points.
#pragma once

#include "store/store.hpp"

namespace mvp {

// columns[v] has `count` values of variable v, or one if steps[v] is 0.
void evaluate(const Store& store, const std::vector<const double*>& columns, const std::vector<size_t>& steps,
              double* out, size_t count);

}  // namespace mvp
