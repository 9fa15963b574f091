// The denominators of the terms of a long series, and the factors that lead from one to another.
#pragma once

#include "store/coefficients.hpp"

namespace mvp {

// A positive integer that is multiplied and divided again and again, without allocating.
class Cofactor {
  public:
    Cofactor() { *limbs_.spare(1) = 1; }
    MVP_INLINE operator Int() const { return Int(limbs_.data(), size_, false); }
    bool is_one() const { return size_ == 1 && limbs_[0] == 1; }
    void reset() {
        limbs_[0] = 1;
        size_ = 1;
    }

    void set_product(const Int& a, const Int& b) {
        Limb* limbs = spare_.spare(a.size + b.size);
        multiply_limbs(limbs, a, b);
        adopt(a.size + b.size);
    }
    void set_copy(const Int& a) {
        std::copy_n(a.limbs(), a.size, spare_.spare(a.size));
        adopt(a.size);
    }
    void multiply(const Int& by) {
        if (!by.is_one()) set_product(*this, by);
    }
    // Leaves the value as it was, and says so, unless the division is exact.
    bool try_divide(const Int& by) {
        if (by.is_one()) return true;
        if (by.size == 1) return try_divide_by_limb(by.limbs()[0]);
        Integer quotient;
        if (!divide(*this, by, quotient)) return false;
        set_copy(quotient);
        return true;
    }

  private:
    // Hensel's division, from the lowest limb up: it multiplies by the inverse modulo 2^64.
    bool try_divide_by_limb(Limb divisor) {
        const Limb* limbs = limbs_.data();
        const int twos = lowest_bit(divisor);
        if (limbs[0] & ((Limb(1) << twos) - 1)) return false;
        const Limb odd = divisor >> twos;
        Limb inverse = (3 * odd) ^ 2;  // right to five bits, which each step doubles
        for (int step = 0; step < 4; step++) inverse *= 2 - odd * inverse;
        Limb* quotient = spare_.spare(size_);
        Limb carry = 0;
        for (size_t i = 0; i < size_; i++) {
            const Limb above = i + 1 < size_ ? limbs[i + 1] : 0;
            const Limb limb = Limb((u128(above) << 64 | limbs[i]) >> twos);
            quotient[i] = (limb - carry) * inverse;
            carry = Limb(u128(quotient[i]) * odd >> 64) + (limb < carry);
        }
        if (!carry) adopt(size_);
        return !carry;
    }
    void adopt(size_t size) {
        limbs_.swap(spare_);
        while (size > 1 && !limbs_[size - 1]) size--;
        size_ = size;
    }

    Buffer<Limb> limbs_, spare_;  // only their spare room is used
    size_t size_ = 1;
};

// Denominators 1 = D_0, D_1, ..., each a multiple of the one before.
class DenominatorChain {
  public:
    DenominatorChain() {
        links_.push(i64(1));
        products_.push(i64(1));
    }
    size_t last() const { return links_.size() - 1; }
    Int denominator(size_t level) const { return products_.integer(level); }
    Int link(size_t level) const { return links_.integer(level); }

    void extend(const Int& link) {
        if (link.is_one()) return;
        product_.set_product(denominator(last()), link);
        links_.push(link);
        products_.push(Int(product_));
    }
    // D_upper / D_lower. It lasts until the next call.
    Int ratio(size_t upper, size_t lower) {
        if (upper == lower) return Int(1);
        if (upper == lower + 1) return link(upper);
        set_exact_quotient(ratio_, denominator(upper), denominator(lower));
        return ratio_;
    }

  private:
    Coefficients links_, products_;
    Cofactor product_;
    Integer ratio_;
};

}  // namespace mvp
