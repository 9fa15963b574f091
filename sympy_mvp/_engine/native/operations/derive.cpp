#include "operations/derive.hpp"

namespace mvp {
namespace {

// One-word keys and small integers, on raw arrays and without branches.
bool derive_words(const Store& store, u32 variable, Store& out) {
    if (store.real() || store.layout().words != 1 || !(out.layout() == store.layout())) return false;
    if (!store.coeffs.pool.empty()) return false;
    const Field at = store.layout().field(variable);
    const i64 *keys = store.keys.words.data(), *words = store.coeffs.words.data(), step = at.place(1);
    i64 *new_keys = out.keys.words.end(), *new_words = out.coeffs.words.end();
    size_t count = 0;
    u64 all = 0;
    for (size_t i = 0, size = store.size(); i < size; i++) {
        i64 exponent = at.read(keys[i]);
        new_keys[count] = keys[i] - step;
        new_words[count] = i64(u64(words[i]) * u64(exponent));
        all |= u64(words[i] ^ (words[i] >> 63));
        count += exponent != 0;
    }
    if (bit_length(all) + bit_length(store.reach) > 61) return false;
    out.keys.words.commit(count);
    out.coeffs.words.commit(count);
    return true;
}

}  // namespace

Store derive(const Store& source, u32 variable) {
    Store inverse(Layout::packed(1, 1), false, 1);
    inverse.keys.encode([](auto put) { put(0, -1); });
    inverse.coeffs.push(i64(1));
    const Operand both[] = {{&source, nullptr}, {&inverse, &variable}};
    auto [layout, reach] = common_layout(both, 2, source.layout().variables, true);
    Store out(layout, source.real(), reach);
    out.denominator = source.denominator;
    out.reserve(source.size());
    if (derive_words(source, variable, out)) return finished(std::move(out));

    Store store = align(both[0], layout, source.real()), step = align(both[1], layout, false);
    Buffer<i64> exponents = degrees(store.keys, {{variable, 1}}), key(store.keys.max_length() + 2);
    with_keys(layout, [&](auto keys) {
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++) {
            i64 exponent = exponents[i], word = store.coeffs.words[i];
            if (!exponent) continue;
            if (store.real())
                out.coeffs.push(read_float(word) * double(exponent));
            else if (is_small(word))
                out.coeffs.push(i128(word) * exponent);
            else
                out.coeffs.push_product(store.coeffs.integer(i), Int(exponent));
            keys.add(keys.at(store.keys, i), step.keys[0], key.data());
            keys.push(out.keys, key.data());
            pulse.tick(16);
        }
    });
    return finished(std::move(out));
}

}  // namespace mvp
