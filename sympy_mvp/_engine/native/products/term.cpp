// One term times a polynomial. The order of the terms stays, and none meet, so the keys and the
// coefficients each take one plain pass:  3 x (1 + 2 y) = 3 x + 6 x y.
//
// Small integers are multiplied as words only if the product's bits, at most 62, make a small word.
#include "products/plan.hpp"
#include "store/key.hpp"

namespace mvp {
namespace {

template <class Keys>
void multiply_words(const Product& product, const Keys keys, Store& out) {
    const Store &term = product.rows(), &other = product.columns();
    const i64 *key = keys.at(term.keys, 0), factor = term.coeffs.words[0];
    const i64 *old_keys = other.keys.words.data(), *old_words = other.coeffs.words.data();
    i64* new_keys = out.keys.words.extend(other.size() * keys.words);
    i64* new_words = out.coeffs.words.extend(other.size());
    in_slices(other.size(), [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++)
            keys.add(key, old_keys + i * keys.words, new_keys + i * keys.words);
        for (size_t i = begin; i < end; i++) new_words[i] = old_words[i] * factor;
    });
}

template <class Keys>
void multiply_any(const Product& product, const Keys& keys, Store& out) {
    const Store &term = product.rows(), &other = product.columns();
    const size_t factor_limbs = term.coeffs.pool.size();
    if (!other.coeffs.pool.empty()) out.coeffs.pool.reserve(other.coeffs.pool.size() + other.size());
    Key<Keys> key(product.key_length());
    Pulse pulse;
    for (size_t i = 0; i < other.size(); i++) {
        pulse.tick(8 + (1 + factor_limbs) * (product.bits / 64));
        if (!push_product(term.coeffs, 0, other.coeffs, i, out.coeffs)) continue;  // a float underflowed
        keys.add(keys.at(term.keys, 0), keys.at(other.keys, i), key);
        keys.push(out.keys, key);
    }
}

}  // namespace

void multiply_by_term(const Product& product, Store& out) {
    out.reserve(product.columns().size());
    with_keys(out.layout(), [&](auto keys) {
        if constexpr (decltype(keys)::fixed)
            if (!out.real() && product.bits <= 62) return multiply_words(product, keys, out);
        multiply_any(product, keys, out);
    });
}

}  // namespace mvp
