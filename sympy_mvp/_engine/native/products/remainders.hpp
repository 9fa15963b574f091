// The Chinese remainder theorem, and the modular arithmetic that sets it up.
#pragma once

#include <vector>

#include "base/integer.hpp"

namespace mvp {

inline u64 multiply_mod(u64 a, u64 b, u64 modulus) {
    Limb product[2] = {Limb(u128(a) * b), Limb(u128(a) * b >> 64)};
    return product[1] ? gmp.n_mod_1(product, 2, modulus) : product[0] % modulus;
}

inline u64 power_mod(u64 base, u64 exponent, u64 modulus) {
    u64 result = 1;
    for (; exponent; exponent /= 2, base = multiply_mod(base, base, modulus))
        if (exponent & 1) result = multiply_mod(result, base, modulus);
    return result;
}

// The residue of least magnitude.
inline double balanced(u64 residue, u64 modulus) {
    return 2 * residue > modulus ? -double(modulus - residue) : double(residue);
}

// Adding and then subtracting it rounds a double below 2^51 to an integer.
constexpr double ROUNDER = 6755399441055744.0;

// With M the product of coprime moduli, x = sum of digit[g] M / modulus[g], less a multiple of M.
// If |x| < M / 4, that multiple is the sum of digit[g] / modulus[g], rounded.
class Remainders {
  public:
    // The integers to rebuild fit `width` limbs in two's complement.
    Remainders(std::vector<u64> moduli, size_t width) : moduli_(std::move(moduli)), width_(width) {
        Integer whole;
        for (u64 modulus : moduli_) whole = whole * Int(i64(modulus));
        table_.assign((moduli_.size() + 1) * width, 0);
        for (size_t g = 0; g <= moduli_.size(); g++) {
            parts_.push_back(g < moduli_.size() ? exact_quotient(whole, Int(i64(moduli_[g]))) : whole);
            Int part = parts_.back();
            std::copy_n(part.limbs(), std::min(part.size, width), &table_[g * width]);
            if (g < moduli_.size()) inverses_.push_back(1 / double(moduli_[g]));
        }
    }

    // A digit is the residue times the inverse of this, for each prime factor of its modulus.
    u64 cofactor(size_t g, u64 prime) const {
        Int part = parts_[g];
        return multiply_mod(gmp.n_mod_1(part.limbs(), long(part.size), prime), moduli_[g] / prime % prime,
                            prime);
    }

    // The digits are below 2^63.
    MVP_INLINE void rebuild(const u64* digits, Limb* out) const {
        const size_t count = moduli_.size();
        double turns = 0.5;
        for (size_t g = 0; g < count; g++) turns += double(i64(digits[g])) * inverses_[g];
        if (width_ == 2) {
            auto part = [&](size_t g) { return u128(table_[2 * g + 1]) << 64 | table_[2 * g]; };
            u128 value = 0 - part(count) * u64(i64(turns));
            for (size_t g = 0; g < count; g++) value += part(g) * digits[g];
            out[0] = Limb(value), out[1] = Limb(value >> 64);
            return;
        }
        gmp.n_mul_1(out, table_.data(), long(width_), digits[0]);
        for (size_t g = 1; g < count; g++) gmp.n_addmul_1(out, &table_[g * width_], long(width_), digits[g]);
        gmp.n_submul_1(out, &table_[count * width_], long(width_), u64(i64(turns)));
    }

  private:
    std::vector<u64> moduli_;
    size_t width_;
    std::vector<Integer> parts_;  // M / modulus for each, then M
    std::vector<double> inverses_;
    Buffer<Limb> table_;  // the low limbs of the parts
};

}  // namespace mvp
