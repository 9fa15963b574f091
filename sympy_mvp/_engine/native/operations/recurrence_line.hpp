// What the loops for the recurrence in one variable share.
#pragma once

#include "operations/recurrence.hpp"

namespace mvp {

// In place of the position of a coefficient that is zero, and so is not stored.
constexpr size_t ZERO = ~size_t(0);

// The exponent of each term of a store in at most one variable.
inline Buffer<i64> exponents_of(const Operand& operand) {
    const Store& store = *operand.store;
    if (!store.layout().variables) return Buffer<i64>(store.size(), 0);
    return degrees(store.keys, {{0, 1}});
}

inline Store empty_line(const Recurrence& recurrence, bool real) {
    const i64 reach = i64(std::max(magnitude(recurrence.low), magnitude(recurrence.high)));
    if (reach > MAX_EXPONENT) throw ExponentOverflow();
    return Store(Layout::packed(1, reach), real, reach);
}

inline void push_exponent(Store& store, i64 exponent) {
    store.keys.words.push(store.layout().field(0).place(exponent));
}

std::vector<Store> solve_in_fractions(const Recurrence& recurrence);

}  // namespace mvp
