// Work on the coefficients alone: scaling, cancelling, rounding to floats.
#include <numeric>

#include "store/sums.hpp"

namespace mvp {
namespace {

// A multiple of the content that is seldom much larger, for the price of one pass.
Integer mixture(const Coefficients& coeffs) {
    BigSum sum;
    BigSum::Cell cell{};
    Pulse pulse;
    for (size_t i = 0; i < coeffs.size(); i++) {
        sum.add_product(cell, coeffs.integer(i), Int(i64(i * 0x9e3779b97f4a7c15 >> 34) + 1));
        pulse.tick(8 + coeffs.integer(i).size);
    }
    return Integer(sum.take(cell));
}

}  // namespace

Coefficients scaled(const Coefficients& coeffs, const Int& factor) {
    if (factor.is_one()) return coeffs.borrow();
    Coefficients result;
    result.words.reserve(coeffs.size());
    Pulse pulse;
    bool short_factor = is_word(factor);
    for (size_t i = 0; i < coeffs.size(); i++) {
        if (short_factor && is_small(coeffs.words[i]))
            result.push(i128(coeffs.words[i]) * to_word(factor));
        else
            result.push_product(coeffs.integer(i), factor);
        pulse.tick(4 + factor.size * coeffs.integer(i).size);
    }
    return result;
}

Coefficients divided(const Coefficients& coeffs, const Int& divisor) {
    if (divisor.is_one()) return coeffs.borrow();
    Coefficients result;
    result.words.reserve(coeffs.size());
    Integer quotient;
    Pulse pulse;
    for (size_t i = 0; i < coeffs.size(); i++) {
        if (is_small(coeffs.words[i])) {
            result.push(i64(coeffs.words[i] / to_word(divisor)));
        } else {
            set_exact_quotient(quotient, coeffs.integer(i), divisor);
            result.push(Int(quotient));
        }
        pulse.tick(16 + divisor.size * coeffs.integer(i).size);
    }
    return result;
}

Integer content(const Coefficients& coeffs, const Int& start) {
    size_t count = coeffs.size();
    if (!count) return Integer(start.abs());
    Integer common = gcd(gcd(start, coeffs.integer(count - 1)), coeffs.integer(0));
    if (count > 8 && !is_word(common)) common = gcd(common, mixture(coeffs));
    Pulse pulse;
    size_t i = 1;
    for (; i < count && !is_word(common); i++) {
        common = gcd(common, coeffs.integer(i));
        pulse.tick(256 * coeffs.integer(i).size);
    }
    if (!is_word(common)) return common;
    u64 word = u64(to_word(common));
    for (; i < count && word != 1; i++) {
        Int value = coeffs.integer(i);
        word = std::gcd(word, value.size == 1 ? value.limbs()[0] % word
                                              : gmp.n_mod_1(value.limbs(), long(value.size), word));
        pulse.tick(16 + value.size);
    }
    return Integer(Int(i64(word)));
}

Store finished(Store&& store) {
    if (!store.denominator.is_one()) {
        Integer common = content(store.coeffs, store.denominator);
        if (!common.is_one()) {
            store.coeffs = divided(store.coeffs, common);
            store.denominator = exact_quotient(store.denominator, common);
        }
    }
    store.trim();
    return std::move(store);
}

Store to_floats(const Store& store) {
    Store result(store.layout(), true, store.reach);
    result.reserve(store.size());
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        Int value = store.coeffs.integer(i);
        if (result.coeffs.push(ratio(value, store.denominator))) result.keys.push_from(store.keys, i);
        pulse.tick(32 * value.size);
    }
    return result;
}

}  // namespace mvp
