// What the multiplication algorithms share. Each appends the terms of a b to `out`, in order.
// A "pair" is a term of a with a term of b.
#pragma once

#include "products/ladder.hpp"
#include "products/multiply.hpp"
#include "store/sums.hpp"

namespace mvp {

struct Product {
    const Store &a, &b;  // not empty; in the result's layout, and of its kind
    const Rules& rules;
    const Degrees &a_degrees, &b_degrees;  // of each term, under the rules
    size_t bits;                           // product_bits(a, b), for integers

    double pairs() const { return double(a.size()) * double(b.size()); }
    double inputs() const { return double(a.size() + b.size()); }
    const Layout& layout() const { return a.layout(); }
    size_t key_length() const {
        return layout().listed() ? a.keys.max_length() + b.keys.max_length() : layout().words;
    }

    // Loops take the shorter operand for their rows. If that is b they walk it backward, which
    // meets the products for any one monomial in the same order as walking a forward.
    bool swapped() const { return b.size() < a.size(); }
    const Store& rows() const { return swapped() ? b : a; }
    const Store& columns() const { return swapped() ? a : b; }
    size_t row(size_t step) const { return swapped() ? b.size() - 1 - step : step; }
};

// Pushes the product of coefficient i of a and j of b, and tells whether it is nonzero.
MVP_INLINE bool push_product(const Coefficients& a, size_t i, const Coefficients& b, size_t j,
                             Coefficients& out) {
    if (out.real) return out.push(a.floating(i) * b.floating(j));
    if (is_small(a.words[i]) && is_small(b.words[j])) return out.push(i128(a.words[i]) * b.words[j]);
    return out.push_product(a.integer(i), b.integer(j));
}

// A fixed pseudo-random sequence, so that no choice depends on chance.
class Sampler {
  public:
    MVP_INLINE size_t below(size_t count) {
        state_ += 0xa0761d6478bd642f;
        const u128 mixed = u128(state_) * (state_ ^ 0xe7037ed1a0b428db);
        return size_t(u128(u64(mixed) ^ u64(mixed >> 64)) * count >> 64);
    }

  private:
    u64 state_ = 0;
};

// The keys of so many pairs, drawn by a Sampler.
Monomials sample_keys(const Product& product, size_t count);

}  // namespace mvp
