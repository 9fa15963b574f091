// Integers as their residues modulo many primes below 2^20, in doubles, one prime to a vector lane.
// One vector's worth of primes is a "pass". The ways there and back, for residues.cpp.
#pragma once

#include "products/product.hpp"
#include "products/remainders.hpp"

namespace mvp {

// How many primes a product needs, or 0 if there are not enough.
size_t count_primes(const Product& product);

class Moduli {
  public:
    const size_t count, lanes, passes;
    const size_t limbs;  // that hold any coefficient of the product, in two's complement

    explicit Moduli(const Product& product);
    size_t doubles() const { return passes * lanes; }  // for one integer
    size_t groups() const { return groups_.size(); }

    // Writes the residues of coefficient i, for pass p, to vector p * plane + places[i] of `out`.
    // One factor of a product must be `weighted`: times the constants that rebuild() needs.
    void convert(const Coefficients& coeffs, bool weighted, const size_t* places, size_t plane,
                 double* out) const;

    // Leaves a residue of magnitude at most half the prime, give or take a rounding.
    template <class V>
    MVP_INLINE void reduce(V& value, size_t pass) const {
        const V& prime = reinterpret_cast<const V*>(primes_.data())[pass];
        const V& inverse = reinterpret_cast<const V*>(inverses_.data())[pass];
        const V turns = value * inverse + ROUNDER - ROUNDER;
        value -= turns * prime;
    }

    // Pushes the integer that has these reduced, weighted residues, and tells whether it is nonzero.
    // `scratch` needs room for groups() + limbs words.
    MVP_INLINE bool rebuild(const double* residues, u64* scratch, Coefficients& out) const {
        u64 *digits = scratch, *value = scratch + groups_.size();
        i64 any = 0;
        for (size_t g = 0; g < groups_.size(); g++) {
            i64 digit = 2 * i64(groups_[g]);  // keeps it positive
            MVP_UNROLL
            for (size_t k = g * GROUP; k < (g + 1) * GROUP; k++) {
                digit += i64(residues[k]) * cofactors_[k];
                any |= i64(residues[k]);
            }
            digits[g] = u64(digit);
        }
        if (!any) return false;
        remainders_.rebuild(digits, value);
        if (limbs == 2) return out.push(i128(u128(value[1]) << 64 | value[0]));
        return out.push(from_twos_complement(value, limbs));
    }
    // rebuild() reads whole groups, so its residues must be followed by zeros up to this length.
    size_t rebuild_doubles() const { return doubles() + GROUP; }

  private:
    // The primes are joined in groups first, whose moduli fit a word.
    static constexpr size_t GROUP = 3;
    static std::vector<u64> group_moduli(const std::vector<u32>& primes, size_t count);

    template <class V>
    MVP_INLINE void convert_in(const Coefficients& coeffs, const double* factors, const size_t* places,
                               size_t plane, V* out) const;
    template <class V>
    MVP_INLINE void sum_digits(V& total, const double* digits, const V* powers, size_t length,
                               size_t pass) const;

    const std::vector<u64> groups_;
    const Remainders remainders_;
    Lines<double> primes_, inverses_;  // padded with ones to whole vectors
    std::vector<i64> cofactors_;       // its group's modulus over each prime
};

}  // namespace mvp
