// The Chinese remainder theorem, and the modular arithmetic that sets it up.
#pragma once

#include <vector>

#include "base/integer.hpp"

namespace mvp {

inline u64 multiply_mod(u64 a, u64 b, u64 modulus) {
    const u128 product = u128(a) * b;
    const Limb limbs[2] = {Limb(product), Limb(product >> 64)};
    return residue(Int(limbs, 2, false), modulus);
}

inline u64 power_mod(u64 base, u64 exponent, u64 modulus) {
    u64 result = 1;
    for (; exponent; exponent /= 2) {
        if (exponent & 1) result = multiply_mod(result, base, modulus);
        base = multiply_mod(base, base, modulus);
    }
    return result;
}

inline u64 inverse_mod(u64 value, u64 prime) { return power_mod(value, prime - 2, prime); }

// The residue of least magnitude.
inline double balanced(u64 value, u64 modulus) {
    return 2 * value > modulus ? -double(modulus - value) : double(value);
}

// Adding and then subtracting it rounds a double below 2^51 to an integer.
constexpr double ROUNDER = 6755399441055744.0;

// With M the product of coprime moduli, x = sum of digit[g] M / modulus[g], less a multiple of M.
// If |x| < M / 4, that multiple is the sum of digit[g] / modulus[g], rounded.
// With the moduli 11 and 13, the digits 1 and 2 give 13 + 22 = 35, and 1/11 + 2/13 rounds to 0.
class Remainders {
  public:
    // The integers to rebuild fit `width` limbs in two's complement.
    Remainders(std::vector<u64> moduli, size_t width) : moduli_(std::move(moduli)), width_(width) {
        Integer whole;
        for (u64 modulus : moduli_) whole = whole * Int(i64(modulus));
        for (u64 modulus : moduli_) {
            parts_.push_back(exact_quotient(whole, Int(i64(modulus))));
            inverses_.push_back(1 / double(modulus));
        }
        parts_.push_back(whole);
        table_.assign(parts_.size() * width, 0);
        for (size_t g = 0; g < parts_.size(); g++) {
            const Int part = parts_[g];
            std::copy_n(part.limbs(), std::min(part.size, width), &table_[g * width]);
        }
    }

    // A digit is the residue times the inverse of this, for each prime factor of its modulus.
    u64 cofactor(size_t g, u64 prime) const {
        return multiply_mod(residue(parts_[g], prime), moduli_[g] / prime % prime, prime);
    }

    // The digits are below 2^63.
    MVP_INLINE void rebuild(const u64* digits, Limb* out) const {
        const size_t count = moduli_.size();
        double fraction = 0.5;
        for (size_t g = 0; g < count; g++) fraction += double(i64(digits[g])) * inverses_[g];
        const u64 turns = u64(i64(fraction));
        if (width_ == 2) {
            u128 value = 0 - two_limbs(count) * turns;
            for (size_t g = 0; g < count; g++) value += two_limbs(g) * digits[g];
            out[0] = Limb(value);
            out[1] = Limb(value >> 64);
            return;
        }
        gmp.n_mul_1(out, table_.data(), i64(width_), digits[0]);
        for (size_t g = 1; g < count; g++) gmp.n_addmul_1(out, &table_[g * width_], i64(width_), digits[g]);
        gmp.n_submul_1(out, &table_[count * width_], i64(width_), turns);
    }

  private:
    MVP_INLINE u128 two_limbs(size_t g) const { return u128(table_[2 * g + 1]) << 64 | table_[2 * g]; }

    std::vector<u64> moduli_;
    size_t width_;
    std::vector<Integer> parts_;  // M / modulus for each, then M
    std::vector<double> inverses_;
    Buffer<Limb> table_;  // the low limbs of the parts
};

}  // namespace mvp
