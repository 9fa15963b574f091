// Long dense operands: write each as one integer, a digit to a cell, and multiply those.
#include "products/grid.hpp"
#include "products/transform.hpp"

namespace mvp {
namespace {

// The sum of coefficient * 2^(bits * cell), in two's complement. Each is below 2^(bits - 1).
Buffer<Limb> pack(const Store& store, const Buffer<u64>& cells, size_t bits) {
    const size_t count = (cells.back() + 1) * bits / 64 + 2;
    Buffer<Limb> plus(count, 0), minus(count, 0);
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        const Int value = store.coeffs.integer(i);
        Limb* place = (value.negative ? minus : plus).data() + cells[i] * bits / 64;
        for (size_t k = 0; k < value.size; k++) {
            u128 wide = u128(value.limbs()[k]) << cells[i] * bits % 64;
            place[k] |= Limb(wide), place[k + 1] |= Limb(wide >> 64);
        }
        pulse.tick(4 + value.size);
    }
    gmp.n_sub_n(plus.data(), plus.data(), minus.data(), long(count));
    return plus;
}

// Reads signed digits of so many bits, and pushes them, or their opposites, as terms.
void unpack(const Buffer<Limb>& limbs, bool negate, size_t bits, const Grid& grid, u64 cells, Store& out) {
    const size_t width = (bits + 63) / 64, spare = 64 * width - bits, words = out.layout().words;
    const u64 row = grid.axes.empty() ? 1 : grid.axes.back().size;
    Buffer<Limb> digit(width + 1);
    Buffer<i64> key(words), step(words);
    grid.key(0, key.data()), grid.key(1, step.data());
    for (size_t w = 0; w < words; w++) step[w] = i64(u64(step[w]) - u64(key[w]));
    auto limb = [&](size_t k) { return k < limbs.size() ? limbs[k] : 0; };
    Pulse pulse;
    Limb borrowed = 0;
    for (u64 cell = 0, column = 0; cell < cells; cell++, column = column + 1 == row ? 0 : column + 1) {
        if (!column) grid.key(cell, key.data());
        const size_t first = cell * bits / 64, shift = cell * bits % 64;
        for (size_t k = 0; k < width; k++)
            digit[k] = Limb((u128(limb(first + k + 1)) << 64 | limb(first + k)) >> shift);
        digit[width - 1] = Limb(i64(digit[width - 1] << spare) >> spare);
        digit[width] = Limb(i64(digit[width - 1]) >> 63);
        const Limb carry = std::exchange(borrowed, digit[width] & 1);
        bool pushed;
        if (width == 1) {
            i128 value = i128(i64(digit[0])) + carry;
            pushed = out.coeffs.push(negate ? -value : value);
        } else {
            carry_into(digit.data(), width + 1, carry, false);
            Int value = from_twos_complement(digit.data(), width + 1);
            pushed = out.coeffs.push(negate ? -value : value);
        }
        for (size_t w = 0; pushed && w < words; w++)
            out.keys.words.push(i64(u64(key[w]) + column * u64(step[w])));
        pulse.tick(8 + width);
    }
}

Int low_limbs(const Buffer<Limb>& limbs, size_t count) {
    return Int(limbs.data(), std::min(count, limbs.size()), false);
}

// a b modulo 2^(64 count).
Buffer<Limb> low_product(const Int& a, const Int& b, size_t count) {
    Buffer<Limb> product = a.size && b.size ? multiply_long(a, b) : Buffer<Limb>();
    while (product.size() < count) product.push(0);
    product.resize(count);
    return product;
}

// Drops so many low bits of a two's complement number, and extends its sign to `count` limbs.
Buffer<Limb> shift_down(const Buffer<Limb>& limbs, size_t bits, size_t count) {
    auto limb = [&](size_t k) { return k < limbs.size() ? limbs[k] : 0 - (limbs.back() >> 63); };
    Buffer<Limb> result(count);
    for (size_t k = 0, first = bits / 64; k < count; k++)
        result[k] = Limb((u128(limb(first + k + 1)) << 64 | limb(first + k)) >> bits % 64);
    return result;
}

// a / b modulo 2^(64 count), for odd b: the low half first, then the high half of what is left.
Buffer<Limb> low_quotient(const Buffer<Limb>& a, const Buffer<Limb>& b, size_t count,
                          const Buffer<Limb>& inverse, Buffer<Limb> low) {
    const size_t half = low.size(), rest = count - half;
    Buffer<Limb> left = low_product(low_limbs(b, count), low_limbs(low, half), count);
    Buffer<Limb> wanted(count, 0);
    std::copy_n(a.data(), std::min(count, a.size()), wanted.data());
    gmp.n_sub_n(left.data(), wanted.data(), left.data(), long(count));
    low.append(low_product(Int(left.data() + half, rest, false), low_limbs(inverse, rest), rest).data(),
               rest);
    return low;
}

// 1 / b modulo 2^(64 count), by Newton's iteration.
Buffer<Limb> low_inverse(const Buffer<Limb>& b, size_t count) {
    if (count == 1) {
        Limb inverse = b[0];
        for (int step = 0; step < 5; step++) inverse *= 2 - b[0] * inverse;
        return Buffer<Limb>(1, inverse);
    }
    Buffer<Limb> half = low_inverse(b, (count + 1) / 2);
    return low_quotient(Buffer<Limb>(1, 1), b, count, half, half.copy());
}

}  // namespace

void multiply_by_kronecker(const Product& product, const Grid& grid, Store& out) {
    const size_t bits = product.bits + 1;
    require_memory(double(grid.cells) * double(bits) / 8);
    Buffer<Limb> a = pack(product.a, grid.a, bits), b;
    const bool square = product.a.coeffs.words.data() == product.b.coeffs.words.data() &&
                        std::equal(grid.a.begin(), grid.a.end(), grid.b.begin(), grid.b.end());
    if (!square) b = pack(product.b, grid.b, bits);
    const Int x = from_twos_complement(a.data(), a.size()),
              y = square ? x : from_twos_complement(b.data(), b.size());
    unpack(multiply_long(x, y), x.negative != y.negative, bits, grid, grid.a.back() + grid.b.back() + 1, out);
}

void divide_by_kronecker(const Store& a, const Store& b, const Grid& grid, size_t bits, Store& out) {
    const u64 cells = grid.a.back() - grid.b.back() + 1;
    const size_t count = cells * bits / 64 + 2, half = (count + 1) / 2;
    Buffer<Limb> top = pack(a, grid.a, bits), bottom = pack(b, grid.b, bits);
    size_t zeros = 0;
    while (!bottom[zeros / 64]) zeros += 64;
    zeros += lowest_bit(bottom[zeros / 64]);
    top = shift_down(top, zeros, count), bottom = shift_down(bottom, zeros, count);
    Buffer<Limb> inverse = low_inverse(bottom, half);
    Buffer<Limb> low = low_product(low_limbs(top, half), low_limbs(inverse, half), half);
    unpack(low_quotient(top, bottom, count, inverse, std::move(low)), false, bits, grid, cells, out);
}

}  // namespace mvp
