// Accumulators for sums of products of coefficients. A zeroed Cell is an empty sum.
//   add(cell, a, b)   adds the product of two coefficient words
//   emit(cell, out)   pushes the sum unless it is zero, tells whether it did, and empties the cell
//   recycle()         frees scratch space once all cells are empty
#pragma once

#include "store/store.hpp"

namespace mvp {

struct FloatSum {
    using Cell = double;
    MVP_INLINE void add(Cell& cell, i64 a, i64 b) { cell += read_float(a) * read_float(b); }
    MVP_INLINE bool emit(Cell& cell, Coefficients& out) { return out.push(std::exchange(cell, 0)); }
    size_t effort() const { return 1; }
    void recycle() {}
};

// For small coefficients whose sums are known to fit a Word.
template <class Word>
struct WordSum {
    using Cell = Word;
    MVP_INLINE void add(Cell& cell, i64 a, i64 b) { cell += Word(a) * b; }
    MVP_INLINE bool emit(Cell& cell, Coefficients& out) { return out.push(std::exchange(cell, 0)); }
    size_t effort() const { return 1; }
    void recycle() {}
};

// For any integers. Each product costs by its own size, so one huge coefficient slows no other.
class BigSum {
  public:
    struct Cell {
        i128 small;     // products of small words, moved to the limbs before they can overflow
        size_t offset;  // in the arena: two's complement, with a limb to spare for carries
        u32 width;
        bool flipped;  // the limbs hold the opposite of the sum
    };

    BigSum() = default;
    BigSum(const Coefficients& a, const Coefficients& b)
        : pool_a_(a.pool.data()),
          pool_b_(b.pool.data()),
          effort_(4 + size_t(a.mean_limbs() * b.mean_limbs())) {}
    BigSum(const BigSum& other) : pool_a_(other.pool_a_), pool_b_(other.pool_b_), effort_(other.effort_) {}

    MVP_INLINE void add(Cell& cell, i64 a, i64 b) {
        if (is_small(a) && is_small(b)) return add_small(cell, a, b);
        add_product(cell, read_integer(a, pool_a_), read_integer(b, pool_b_));
    }
    MVP_INLINE void add_small(Cell& cell, i64 a, i64 b) {
        cell.small += i128(a) * b;  // each product is below 2^124
        if (!MVP_LIKELY(fits_small(i64(cell.small >> 64)))) spill(cell);
    }
    void add_product(Cell& cell, const Int& a, const Int& b);
    MVP_INLINE void add_term(Cell& cell, const Coefficients& from, size_t i, i64 sign) {
        is_small(from.words[i]) ? add_small(cell, from.words[i], sign)
                                : add_product(cell, from.integer(i), Int(sign));
    }

    MVP_INLINE bool emit(Cell& cell, Coefficients& out) {
        return cell.width ? out.push(take(cell)) : out.push(std::exchange(cell.small, 0));
    }
    // Empties the cell. The value lasts until the next call that adds.
    Int take(Cell& cell);

    // Roughly the nanoseconds that one product takes.
    size_t effort() const { return effort_; }
    void recycle() { arena_.clear(); }

  private:
    void spill(Cell& cell);

    const Limb *pool_a_ = nullptr, *pool_b_ = nullptr;
    size_t effort_ = 4;
    Buffer<Limb> arena_, product_;
};

// Bits enough for the magnitude of any coefficient of the product of two integer polynomials.
size_t product_bits(const Store& a, const Store& b);

// Calls body with the cheapest accumulator that is right for a product with so many bits.
template <class F>
MVP_INLINE void with_sum(const Store& a, const Store& b, size_t bits, F&& body) {
    if (a.real()) return body(FloatSum{});
    if (bits > 127 || !a.coeffs.pool.empty() || !b.coeffs.pool.empty())
        return body(BigSum(a.coeffs, b.coeffs));
    if (bits > 63) return body(WordSum<i128>{});
    body(WordSum<i64>{});
}

}  // namespace mvp
