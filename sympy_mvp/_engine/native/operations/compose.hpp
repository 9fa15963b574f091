// Putting short sums in place of variables, all at once.
#pragma once

#include "store/store.hpp"

namespace mvp {

// What becomes of a variable of the source: it is the result's variable `position`, or, if there is
// a value, it is replaced by that.
struct Outcome {
    u32 position;
    Operand value;
};

// For exact coefficients, and no negative power of a variable that is replaced.
Store compose(const Store& store, const std::vector<Outcome>& outcomes, u32 variables);

}  // namespace mvp
