#include "operations/rounding.hpp"

namespace mvp {
namespace {

Integer power_of_two(size_t exponent) {
    Buffer<Limb> limbs(exponent / 64 + 1, 0);
    limbs.back() = Limb(1) << exponent % 64;
    return Integer(Int(limbs.data(), limbs.size(), false));
}

size_t trailing_zeros(const Int& value) {
    size_t k = 0;
    while (!value.limbs()[k]) k++;
    return 64 * k + lowest_bit(value.limbs()[k]);
}

// Pushes a nonzero integer with all but its top `bits` bits rounded away.
void push_rounded(const Int& value, size_t bits, Buffer<Limb>& scratch, Coefficients& out) {
    if (value.bits() - trailing_zeros(value) <= bits) {
        out.push(value);
        return;
    }
    scratch.clear();
    scratch.append(value.limbs(), value.size);
    scratch.push(0);  // for a carry
    auto bit = [&](size_t k) { return bool(scratch[k / 64] >> k % 64 & 1); };
    const size_t dropped = value.bits() - bits;
    const bool is_tie = trailing_zeros(value) == dropped - 1;
    const bool rounds_up = bit(dropped - 1) && (!is_tie || bit(dropped));

    const size_t lowest_limb = dropped / 64;
    const Limb unit = Limb(1) << dropped % 64;
    std::fill_n(scratch.data(), lowest_limb, 0);
    scratch[lowest_limb] &= ~(unit - 1);
    if (rounds_up) carry_into(&scratch[lowest_limb], scratch.size() - lowest_limb, unit, false);
    out.push(Int(scratch.data(), scratch.size(), value.negative));
}

// The store over a power of two. A quotient has at least two bits more than `bits`, and is made
// odd if it is inexact, so that it rounds as the true one does.
Store over_power_of_two(const Store& store, size_t bits) {
    const Integer scale = power_of_two(bits + 2 + Int(store.denominator).bits());
    Coefficients quotients;
    Buffer<Limb> limbs;
    Integer quotient;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        const bool is_exact = divide(store.coeffs.integer(i) * scale, store.denominator, quotient);
        const Int value = quotient;
        limbs.clear();
        limbs.append(value.limbs(), value.size);
        limbs[0] |= !is_exact;
        quotients.push(Int(limbs.data(), limbs.size(), value.negative));
        pulse.tick(128 * value.size);
    }
    Store result = store.with(std::move(quotients));
    result.denominator = scale;
    return result;
}

// Pushes the residue of each integer, and the keys of those that are not zero.
template <class Keys>
void push_residues(const Keys& keys, const Store& store, const Int& modulus, Store& out) {
    const u64 word_modulus = modulus.size == 1 ? modulus.limbs()[0] : 0;
    Integer long_residue;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        const i64 word = store.coeffs.words[i];
        bool is_nonzero;
        if (word > 0 && is_small(word) && (!word_modulus || u64(word) < word_modulus)) {
            is_nonzero = out.coeffs.push(word);
        } else if (word_modulus) {
            is_nonzero = out.coeffs.push(i128(residue(store.coeffs.integer(i), word_modulus)));
        } else {
            set_residue(long_residue, store.coeffs.integer(i), modulus);
            is_nonzero = out.coeffs.push(Int(long_residue));
        }
        if (is_nonzero) keys.push(out.keys, keys.at(store.keys, i));
        pulse.tick(16 * modulus.size * (1 + store.coeffs.integer(i).size));
    }
}

}  // namespace

std::optional<Store> residues(const Store& store, const Int& modulus) {
    Integer inverse;
    if (!store.denominator.is_one() && !invert(store.denominator, modulus, inverse)) return std::nullopt;
    const Store whole = store.with(scaled(store.coeffs, inverse));
    Store out(store.layout(), false, store.reach);
    out.reserve(store.size());
    with_keys(store.layout(), [&](auto keys) { push_residues(keys, whole, modulus, out); });
    return finished(std::move(out));
}

Store rounded(const Store& store, size_t bits) {
    const Int denominator = store.denominator;
    if (denominator.bits() != trailing_zeros(denominator) + 1)
        return rounded(over_power_of_two(store, bits), bits);
    Store out = store.blank();
    out.keys = store.keys.copy();
    out.coeffs.words.reserve(store.size());
    Buffer<Limb> scratch;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        push_rounded(store.coeffs.integer(i), bits, scratch, out.coeffs);
        pulse.tick(16 + store.coeffs.integer(i).size);
    }
    return finished(std::move(out));
}

}  // namespace mvp
