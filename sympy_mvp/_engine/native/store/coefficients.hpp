// The coefficients of a polynomial: one word each, with a shared pool for the limbs of large ones.
#pragma once

#include "base/integer.hpp"

namespace mvp {

// An integer below 2^62 in magnitude is its own word. Any other word is a tag, from the top:
// 01, the sign, 25 bits of size, 36 bits of offset into the pool. A float's word is its bits.
constexpr i64 SMALL_LIMIT = i64(1) << 62;
constexpr i64 TAG_SIGN = i64(1) << 61;
constexpr int TAG_OFFSET_BITS = 36;

MVP_INLINE bool is_small(i64 word) { return word < SMALL_LIMIT; }
MVP_INLINE bool fits_small(i64 value) { return u64(value) + (SMALL_LIMIT - 1) < 2 * u64(SMALL_LIMIT) - 1; }
MVP_INLINE bool fits_small(i128 value) { return value == i64(value) && fits_small(i64(value)); }

MVP_INLINE Int read_integer(i64 word, const Limb* pool) {
    if (is_small(word)) return Int(word);
    return Int(pool + (word & ((i64(1) << TAG_OFFSET_BITS) - 1)), word >> TAG_OFFSET_BITS & MAX_LIMBS,
               word & TAG_SIGN);
}

inline bool is_word(const Int& value) { return value.bits() <= 62; }
inline i64 to_word(const Int& value) {
    const i64 size = value.size ? i64(value.limbs()[0]) : 0;
    return value.negative ? -size : size;
}

MVP_INLINE double read_float(i64 word) {
    double value;
    std::memcpy(&value, &word, sizeof value);
    return value;
}

struct Coefficients {
    bool real = false;
    Buffer<i64> words;
    Buffer<Limb> pool;

    size_t size() const { return words.size(); }
    Int integer(size_t i) const { return read_integer(words[i], pool.data()); }
    double floating(size_t i) const { return read_float(words[i]); }
    // For floats, and for integers below 2^53.
    double as_double(size_t i) const { return real ? floating(i) : double(words[i]); }
    Coefficients borrow() const { return {real, words.borrow(), pool.borrow()}; }
    Coefficients copy() const { return {real, words.copy(), pool.copy()}; }

    // Each push skips a zero, and tells whether it pushed.
    MVP_INLINE bool push(double value) {
        if (value == 0) return false;
        if (!MVP_LIKELY(value - value == 0)) throw FloatOverflow();
        std::memcpy(words.extend(1), &value, sizeof value);
        return true;
    }
    MVP_INLINE bool push_double(double value) { return real ? push(value) : push(i64(value)); }
    MVP_INLINE bool push(i64 value) {
        if (!MVP_LIKELY(fits_small(value))) return push(i128(value));
        if (value) words.push(value);
        return value;
    }
    MVP_INLINE bool push(i128 value) {
        if (fits_small(value)) {
            if (value) words.push(i64(value));
            return value;
        }
        u128 size = value < 0 ? 0 - u128(value) : u128(value);
        Limb* limbs = pool.spare(2);
        limbs[0] = Limb(size);
        limbs[1] = Limb(size >> 64);
        adopt(limbs[1] ? 2 : 1, value < 0);
        return true;
    }
    bool push(const Int& value) {
        std::copy_n(value.limbs(), value.size, pool.spare(value.size));
        return push_spare(value.size, value.negative);
    }
    bool push_product(const Int& a, const Int& b) {
        if (!a.size || !b.size) return false;
        multiply_limbs(pool.spare(a.size + b.size), a, b);
        return push_spare(a.size + b.size, a.negative != b.negative);
    }
    // The product of a[i] and b[j], which are of this kind and in other lists.
    MVP_INLINE bool push_product(const Coefficients& a, size_t i, const Coefficients& b, size_t j) {
        if (real) return push(a.floating(i) * b.floating(j));
        if (is_small(a.words[i]) && is_small(b.words[j])) return push(i128(a.words[i]) * b.words[j]);
        return push_product(a.integer(i), b.integer(j));
    }
    // Neither may be zero.
    MVP_INLINE bool push_sum(const Int& a, const Int& b) {
        size_t k = a.size;  // ends past the highest limb in which they differ
        while (a.size == b.size && k > 1 && a.limbs()[k - 1] == b.limbs()[k - 1]) k--;
        const bool is_less = a.size != b.size ? a.size < b.size : a.limbs()[k - 1] < b.limbs()[k - 1];
        const Int &larger = is_less ? b : a, &smaller = is_less ? a : b;
        const bool subtract = a.negative != b.negative;
        Limb* limbs = pool.spare(larger.size + 1);
        const Limb carry = (subtract ? gmp.n_sub_n : gmp.n_add_n)(limbs, larger.limbs(), smaller.limbs(),
                                                                  long(smaller.size));
        std::copy(larger.limbs() + smaller.size, larger.limbs() + larger.size, limbs + smaller.size);
        limbs[larger.size] = 0;
        carry_into(limbs + smaller.size, larger.size + 1 - smaller.size, carry, subtract);
        return push_spare(larger.size + 1, larger.negative);
    }
    MVP_INLINE void push_from(const Coefficients& from, size_t i) {
        if (real || is_small(from.words[i]))
            words.push(from.words[i]);
        else
            push(from.integer(i));
    }

    void append(const Coefficients& more) {
        size_t first = size();
        words.append(more.words.data(), more.size());
        if (more.pool.empty()) return;
        i64 shift = i64(pool.size());
        for (i64* word = &words[first]; word < words.end(); word++) *word += is_small(*word) ? 0 : shift;
        pool.append(more.pool.data(), more.pool.size());
    }
    // Changes the sign of those from `first` on.
    void negate(size_t first = 0) {
        for (i64* word = words.data() + first; word < words.end(); word++) {
            if (real)
                *word ^= INT64_MIN;
            else
                *word = is_small(*word) ? -*word : *word ^ TAG_SIGN;
        }
    }
    double mean_limbs() const {
        return std::max(1.0, double(pool.size()) / double(std::max<size_t>(size(), 1)));
    }
    // The length in bits of the largest integer.
    size_t max_bits() const {
        u64 all = 0;
        size_t most = 0;
        if (pool.empty())
            for (i64 word : words) all |= magnitude(word);
        else
            for (size_t i = 0; i < size(); i++) most = std::max(most, integer(i).bits());
        return std::max<size_t>(most, bit_length(all));
    }

  private:
    // Takes the integer whose limbs were just written past the end of the pool.
    MVP_INLINE bool push_spare(size_t count, bool negative) {
        const Limb* limbs = pool.end();
        while (count && !limbs[count - 1]) count--;
        if (count > MAX_LIMBS) throw TooLarge("an integer would have more than 2^31 bits");
        if (count == 1 && limbs[0] < u64(SMALL_LIMIT))
            words.push(negative ? -i64(limbs[0]) : i64(limbs[0]));
        else if (count)
            adopt(count, negative);
        return count;
    }
    MVP_INLINE void adopt(size_t count, bool negative) {
        words.push(SMALL_LIMIT | (negative ? TAG_SIGN : 0) | i64(count) << TAG_OFFSET_BITS |
                   i64(pool.size()));
        pool.commit(count);
    }
};

}  // namespace mvp
