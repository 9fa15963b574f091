// Putting single terms in place of variables, all at once. That covers renaming and permuting
// variables, setting some to numbers, and the exact value at a point.
#pragma once

#include <optional>

#include "store/store.hpp"

namespace mvp {

// Variable `from` of the source brings `to`, a power of one of the result's variables.
struct Move {
    u32 from;
    Entry to;
};

// Variable `of` of the source brings the factor numerator / denominator.
struct Factor {
    u32 of;
    Int numerator, denominator;
};

// Each term times its variables' factors to their powers, for exact coefficients. It may borrow
// from the store, and is not in lowest terms. Nothing if a power is a pole, or if the tables of powers would
// be too long to pay.
std::optional<Store> scale_variables(const Store& store, const std::vector<Factor>& factors);

// The value at a point with an integer for each variable. Nothing unless the coefficients are
// integers, no exponent is negative, and every product and sum on the way fits a word.
std::optional<i64> evaluate_in_words(const Store& store, const i64* point);

// The moves must be sorted by `from`. A variable with no move is set to 1.
Store move_variables(const Store& store, const std::vector<Move>& moves, u32 variables);

}  // namespace mvp
