// The loops under gcds and fractions, for exact coefficients. ../../divisibility.py has their twins.
#pragma once

#include <optional>

#include "store/store.hpp"

namespace mvp {

Store single_term(const std::vector<i64>& exponents, const Int& numerator, const Int& denominator);
// The single term that leaves coprime integers, a positive leading one, and no monomial factor.
Store leading_unit(const Store& store);
bool is_one(const Store& store);
// The store over a single term in the same variables.
Store over_term(const Store& store, const Store& term);
// The gcd of all the terms of two stores with integer coefficients.
Store common_term(const Operand& a, const Operand& b, u32 variables);
// The gcd of two nonzero stores, over its leading unit. Nothing if they are large, or its guess fails.
std::optional<Store> small_gcd(const Operand& a, const Operand& b, u32 variables);

// A nonzero residue that looks random. Any would do: a poor one only makes a bound less sharp.
u64 scattered_residue(u64 number, u64 prime);

// A polynomial modulo a prime below 2^32, with numbers put for all its variables but one, for each
// choice of that one. With the point (2, 3), x^2 y + y becomes 12 t^2 + 3 in x, and 15 t in y:
// the variable that stays is replaced by t times its value, so that one value a term serves all.
class Images {
  public:
    Images(const Store& store, const std::vector<u64>& point, u64 prime);

    i64 span(u32 variable) const { return ranges_[variable].high - ranges_[variable].low; }
    // A bound on the degree of the gcd in a variable, which has these positions here and there.
    i64 shared_degree(u32 variable, const Images& other, u32 other_variable) const;

  private:
    bool has_image(u32 variable) const;
    size_t place(u32 variable, i64 exponent) const {
        return starts_[variable] + size_t(exponent - ranges_[variable].low);
    }
    std::vector<u64> image(u32 variable) const;

    u64 prime_;
    std::vector<Range> ranges_;
    std::vector<size_t> starts_;  // of each variable's coefficients, from the lowest power up
    std::vector<u64> coefficients_;
};

}  // namespace mvp
