#include "store/sums.hpp"

#include <cmath>

namespace mvp {

MVP_NOINLINE void BigSum::add_product(Cell& cell, const Int& a, const Int& b) {
    if (!a.size || !b.size) return;
    size_t count = a.size + b.size;
    bool negative = a.negative != b.negative;
    if (!cell.width) {
        Limb* limbs = arena_.spare(count + 1);
        multiply_limbs(limbs, a, b);
        limbs[count] = 0;
        cell = {cell.small, arena_.size(), u32(count + 1), negative};
        return arena_.commit(count + 1);
    }
    if (cell.width <= count) {
        size_t width = count + 1 + count / 4;
        Limb* wider = arena_.extend(width);
        const Limb* old = &arena_[cell.offset];
        std::fill(std::copy_n(old, cell.width, wider), wider + width, 0 - (old[cell.width - 1] >> 63));
        cell.offset = arena_.size() - width;
        cell.width = u32(width);
    }
    Limb *sum = &arena_[cell.offset], carry;
    bool subtract = negative != cell.flipped;
    if (count <= 4) {
        // Adding the complement and one subtracts, without a branch on the sign.
        Limb product[5] = {}, flip = 0 - Limb(subtract);
        multiply_limbs(product, a, b);
        u128 running = subtract;
        for (size_t i = 0; i <= count; i++) {
            running += u128(sum[i]) + (product[i] ^ flip);
            sum[i] = Limb(running);
            running >>= 64;
        }
        count++;
        carry = Limb(running) ^ subtract;
    } else if (a.size == 1 || b.size == 1) {
        const Int &longer = a.size == 1 ? b : a, &single = a.size == 1 ? a : b;
        carry = (subtract ? gmp.n_submul_1 : gmp.n_addmul_1)(sum, longer.limbs(), long(--count),
                                                             single.limbs()[0]);
    } else {
        Limb* product = product_.spare(count);
        multiply_large(product, a, b);
        carry = (subtract ? gmp.n_sub_n : gmp.n_add_n)(sum, sum, product, long(count));
    }
    carry_into(sum + count, cell.width - count, carry, subtract);
}

MVP_NOINLINE void BigSum::spill(Cell& cell) {
    i128 small = std::exchange(cell.small, 0);
    Limb limbs[2] = {Limb(small), Limb(small >> 64)};
    add_product(cell, from_twos_complement(limbs, 2), Int(1));
}

MVP_NOINLINE Int BigSum::take(Cell& cell) {
    if (!cell.width && cell.small == i64(cell.small)) return Int(i64(std::exchange(cell.small, 0)));
    if (cell.small) spill(cell);
    Int value = from_twos_complement(&arena_[cell.offset], std::exchange(cell.width, 0));
    return cell.flipped ? -value : value;
}

size_t product_bits(const Store& a, const Store& b) {
    const size_t shorter = std::min(a.size(), b.size());
    const size_t bits = a.coeffs.max_bits() + b.coeffs.max_bits() + bit_length(shorter - 1);
    if (bits <= 53 || shorter < 16 || !a.coeffs.pool.empty() || !b.coeffs.pool.empty()) return bits;
    // By Cauchy and Schwarz, no sum, whole or partial, exceeds the product of the Euclidean norms.
    auto squares = [](const Store& store) {
        double total = 0;
        for (i64 word : store.coeffs.words) total += double(word) * double(word);
        return total * 1.001;  // far more than the rounding
    };
    return std::min(bits, size_t(std::ilogb(std::sqrt(squares(a) * squares(b))) + 1));
}

}  // namespace mvp
