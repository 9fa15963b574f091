#include "products/packing.hpp"

namespace mvp {
namespace {

// The 64 bits from a position on. Past the end they are zero.
MVP_INLINE Limb bits_from(const Buffer<Limb>& limbs, size_t position) {
    const size_t k = position / 64;
    const Limb low = k < limbs.size() ? limbs[k] : 0, high = k + 1 < limbs.size() ? limbs[k + 1] : 0;
    return Limb((u128(high) << 64 | low) >> position % 64);
}

// Both kinds of digits push one after another. A negative digit has borrowed 1 from the next.
class ShortDigits {
  public:
    ShortDigits(const Buffer<Limb>& limbs, bool negate, size_t bits)
        : limbs_(limbs), sign_(negate ? -1 : 1), bits_(bits) {}

    MVP_INLINE bool push(u64 cell, Coefficients& out) {
        const i64 digit = i64(bits_from(limbs_, cell * bits_) << (64 - bits_)) >> (64 - bits_);
        return out.push(sign_ * (digit + std::exchange(borrowed_, digit < 0)));
    }

  private:
    const Buffer<Limb>& limbs_;
    const i64 sign_;
    const size_t bits_;  // below 64
    i64 borrowed_ = 0;
};

class LongDigits {
  public:
    LongDigits(const Buffer<Limb>& limbs, bool negate, size_t bits)
        : limbs_(limbs), negate_(negate), bits_(bits), width_((bits + 63) / 64), digit_(width_ + 1) {}

    MVP_INLINE bool push(u64 cell, Coefficients& out) {
        Limb* digit = digit_.data();
        for (size_t k = 0; k < width_; k++) digit[k] = bits_from(limbs_, cell * bits_ + 64 * k);
        const size_t spare = 64 * width_ - bits_;
        const i64 top = i64(digit[width_ - 1] << spare) >> spare;
        digit[width_ - 1] = Limb(top);
        digit[width_] = Limb(top >> 63);
        carry_into(digit, width_ + 1, std::exchange(borrowed_, top < 0), false);
        const Int value = from_twos_complement(digit, width_ + 1);
        return out.push(negate_ ? -value : value);
    }

  private:
    const Buffer<Limb>& limbs_;
    const bool negate_;
    const size_t bits_, width_;
    Buffer<Limb> digit_;
    Limb borrowed_ = 0;
};

// Along the last axis the keys go in equal steps.
template <class Digits>
void push_terms(Digits digits, size_t bits, const Grid& grid, u64 cells, Store& out) {
    const size_t words = out.layout().words;
    const u64 line = grid.axes.empty() ? 1 : grid.axes.back().size;
    Buffer<i64> key(words), step(words);
    grid.key(0, key.data());
    grid.key(1, step.data());
    for (size_t w = 0; w < words; w++) step[w] = i64(u64(step[w]) - u64(key[w]));
    Pulse pulse;
    for (u64 first = 0; first < cells; first += line) {
        grid.key(first, key.data());
        for (u64 k = 0, count = std::min(line, cells - first); k < count; k++) {
            pulse.tick(8 + bits / 64);
            if (!digits.push(first + k, out.coeffs)) continue;
            i64* new_key = out.keys.words.extend(words);
            for (size_t w = 0; w < words; w++) new_key[w] = i64(u64(key[w]) + k * u64(step[w]));
        }
    }
}

}  // namespace

Buffer<Limb> pack(const Store& store, const Buffer<u64>& cells, size_t bits) {
    const size_t count = (cells.back() + 1) * bits / 64 + 2;
    Buffer<Limb> plus(count, 0), minus(count, 0);
    Limb* const by_sign[2] = {plus.data(), minus.data()};
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        const Int value = store.coeffs.integer(i);
        const size_t position = cells[i] * bits;
        Limb* place = by_sign[value.negative] + position / 64;
        for (size_t k = 0; k < value.size; k++) {
            const u128 shifted = u128(value.limbs()[k]) << position % 64;
            place[k] |= Limb(shifted);
            place[k + 1] |= Limb(shifted >> 64);
        }
        pulse.tick(4 + value.size);
    }
    gmp.n_sub_n(plus.data(), plus.data(), minus.data(), i64(count));
    return plus;
}

void unpack(const Buffer<Limb>& limbs, bool negate, size_t bits, const Grid& grid, u64 cells, Store& out) {
    if (bits < 64)
        push_terms(ShortDigits(limbs, negate, bits), bits, grid, cells, out);
    else
        push_terms(LongDigits(limbs, negate, bits), bits, grid, cells, out);
}

}  // namespace mvp
