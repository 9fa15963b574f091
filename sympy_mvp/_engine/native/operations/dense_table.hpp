// The monomials up to a total degree, and where the product of each pair of them stands.
#pragma once

#include <memory>

#include "store/store.hpp"

namespace mvp {

// Monomials are numbered in two ways: by index, in the lexicographic order of a store, and by
// place, in order of degree and then of index. In x and y, to order 2:
//
//     index  0  1  2    3  4   5          place  0 | 1  2 | 3    4   5
//            1  y  y^2  x  xy  x^2               1 | y  x | y^2  xy  x^2
//
// So each homogeneous part is a run of places, and what may multiply a monomial is a prefix.
struct DenseTable {
    using Place = std::uint16_t;
    struct Monomial {
        u32 row;  // where its products start among the `targets`
        Place place, degree;
    };

    Layout layout;
    i64 order;
    std::vector<i64> keys;            // by index
    std::vector<Monomial> monomials;  // by index
    std::vector<u32> rows;            // by place
    std::vector<u32> starts;          // the first place of each degree, and then the end
    std::vector<Place> targets;       // the place of a product is targets[row + the other's place]

    DenseTable(u32 variables, i64 order);
    size_t size() const { return monomials.size(); }
    size_t bytes() const;
};

struct DenseShape {
    double monomials, pairs;
};
DenseShape dense_shape(u32 variables, i64 order);

// The table, which is kept for the next call while there is room. Null if it would be too large.
std::shared_ptr<const DenseTable> dense_table(u32 variables, i64 order);

}  // namespace mvp
