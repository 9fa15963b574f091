// For graded.cpp: each monomial as a "head", in the first half of the variables, times a "tail".
#pragma once

#include "products/product.hpp"

namespace mvp {

// Distinct heads or tails. Each has a number, by its key, and a rank, by its degree.
struct Parts {
    Monomials keys;
    Buffer<i64> degree;  // above the least
    i64 least = 0;
    Buffer<u32> ranked, rank;  // the number for each rank, and the rank for each number
    std::vector<u32> within;   // how many have at most each degree, up to the room

    Parts() = default;
    // `numbers` are positions among `found`, and become positions among the sorted keys.
    Parts(const Monomials& found, Buffer<u32>& numbers, const Weights& weights);
    size_t size() const { return rank.size(); }

    // The room is the greatest degree that a product may have. It must be set before what follows.
    void set_room(i64 room);
    // How many parts fit in the room when so much of it is used. They are those of the least ranks.
    size_t beside(i64 used) const { return size_t(used) < within.size() ? within.rbegin()[used] : 0; }
    // For each degree used, the numbers of the parts that fit beside it, ascending.
    std::vector<Buffer<u32>> lists() const;
};

// An operand's terms, each cut into a head and a tail.
struct Cut {
    Buffer<u32> head_of, tail_of;
    Parts heads, tails;

    Cut(const Store& store, const Weights& weights);
};

// The products of two sets of parts that fit in the room.
struct PartProducts {
    Buffer<size_t> starts;  // for each of a's parts
    Buffer<u32> numbers;    // of its product with each of b's that fits, by rank
    Parts parts;

    PartProducts(const Parts& a, const Parts& b, const Weights& weights);
};

}  // namespace mvp
