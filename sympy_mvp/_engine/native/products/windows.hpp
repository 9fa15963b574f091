// Cuts the pairs of a scattered product into windows: ranges of keys with so few pairs that the
// work on one stays in cache. A row, one term of the shorter operand times all of the longer, is
// sorted. So it has one stretch in each window, and a cursor for each row is all that is kept.
#pragma once

#include "products/product.hpp"

namespace mvp {

struct Windows {
    // The limits between windows are every so-manyth of a sorted sample of the pairs.
    static constexpr size_t OVERSAMPLING = 8;
    size_t count, per_task;

    // Each window visits every row, so it needs several pairs a row to pay for that.
    Windows(const Product& product, double pairs_per_row, double least_pairs) {
        const double shrinking = 1 + double(product.bits) / 1024;  // long sums fill the cache sooner
        const double size = std::max(pairs_per_row * double(product.rows().size()), least_pairs / shrinking);
        count = size_t(std::clamp(product.pairs() / size, 1.0, 1e6));
        per_task = std::clamp<size_t>(count / 16, 1, 4);
    }
    size_t tasks() const { return (count + per_task - 1) / per_task; }
    size_t first(size_t task) const { return std::min(task * per_task, count); }
};

// The first column from `column` on that is not before(), in a time that goes by the distance.
template <class Before>
MVP_INLINE size_t skip_columns(size_t column, size_t end, Before before) {
    size_t step = 1;
    for (; column + step <= end && before(column + step - 1); step *= 2) column += step;
    for (step /= 2; step; step /= 2) column += column + step <= end && before(column + step - 1) ? step : 0;
    return column;
}

}  // namespace mvp
