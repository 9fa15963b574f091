// Exact division of long dense operands in one or two variables, in less than quadratic time.
//
// Each becomes one integer, as in products/kronecker.cpp: in decimal, 3 + 10 x + 8 x^2 over 1 + 2 x
// is 081003 / 0201 = 0403, which reads as 3 + 4 x. An exact quotient of integers can be found from
// their low ends, modulo a power of two. A digit has 8 bits more than the operands' coefficients;
// the quotient's may be longer still, or the division inexact, so the result is only a guess.
#include "operations/divide_long.hpp"
#include "products/packing.hpp"
#include "products/transform.hpp"

namespace mvp {
namespace {

// In nanoseconds, from the quotients of `python -m benchmarks --sweep`.
constexpr double PER_PAIR = 4, PER_PAIR_AND_SQUARED_BIT = 1.0 / 16384;  // in long division
constexpr double PER_PACKED_BIT = 3;

using Limbs = Buffer<Limb>;

Int low_limbs(const Limbs& limbs, size_t count) {
    return Int(limbs.data(), std::min(count, limbs.size()), false);
}

// a b modulo 2^(64 count).
Limbs low_product(const Int& a, const Int& b, size_t count) {
    Limbs product = a.size && b.size ? multiply_long(a, b) : Limbs();
    while (product.size() < count) product.push(0);
    product.resize(count);
    return product;
}

// Drops so many low bits of a two's complement number, and extends its sign to `count` limbs.
Limbs shifted_down(const Limbs& limbs, size_t bits, size_t count) {
    auto limb = [&](size_t k) { return k < limbs.size() ? limbs[k] : 0 - (limbs.back() >> 63); };
    Limbs result(count);
    for (size_t k = 0, first = bits / 64; k < count; k++)
        result[k] = Limb((u128(limb(first + k + 1)) << 64 | limb(first + k)) >> bits % 64);
    return result;
}

// a / b modulo 2^(64 count), for odd b, given the low halves of that and of 1 / b.
Limbs completed_quotient(const Limbs& a, const Limbs& b, size_t count, const Limbs& inverse, Limbs low) {
    const size_t half = low.size(), rest = count - half;
    const Limbs taken = low_product(low_limbs(b, count), low_limbs(low, half), count);
    Limbs left(count, 0);
    std::copy_n(a.data(), std::min(count, a.size()), left.data());
    gmp.n_sub_n(left.data(), left.data(), taken.data(), i64(count));
    const Limbs high = low_product(Int(left.data() + half, rest, false), low_limbs(inverse, rest), rest);
    low.append(high.data(), rest);
    return low;
}

// 1 / b modulo 2^(64 count), by Newton's iteration.
Limbs low_inverse(const Limbs& b, size_t count) {
    if (count == 1) {
        Limb inverse = b[0];  // right in 3 bits, and each step doubles that
        for (int step = 0; step < 5; step++) inverse *= 2 - b[0] * inverse;
        return Limbs(1, inverse);
    }
    const Limbs half = low_inverse(b, (count + 1) / 2);
    return completed_quotient(Limbs(1, 1), b, count, half, half.copy());
}

Limbs low_quotient(const Limbs& a, const Limbs& b, size_t count) {
    size_t zeros = 0;
    while (!b[zeros / 64]) zeros += 64;
    zeros += lowest_bit(b[zeros / 64]);
    const Limbs top = shifted_down(a, zeros, count), odd = shifted_down(b, zeros, count);
    const size_t half = (count + 1) / 2;
    const Limbs inverse = low_inverse(odd, half);
    return completed_quotient(top, odd, count, inverse,
                              low_product(low_limbs(top, half), low_limbs(inverse, half), half));
}

bool beats_long_division(const LongDivision& task, const Grid& grid, double bits) {
    const Store& a = task.a;
    if (grid.axes.size() > 2 || grid.cells > 4 * a.size() || grid.a.back() < grid.b.back()) return false;
    const double mean_limbs = 1 + double(a.coeffs.pool.size()) / double(a.size());
    if (bits > 16 * 64 * mean_limbs) return false;  // a few long coefficients would set every digit
    double terms = 1;
    for (const Range& range : task.box)
        terms = std::min(terms * double(range.high - range.low + 1), double(a.size()));
    const double per_pair = PER_PAIR + bits * bits * PER_PAIR_AND_SQUARED_BIT;
    return double(grid.cells) * bits * PER_PACKED_BIT < terms * double(task.b.size()) * per_pair;
}

}  // namespace

std::optional<Store> guess_dense_quotient(const LongDivision& task, i64 reach) {
    const Store &a = task.a, &b = task.b;
    if (b.size() < 64 || a.size() < b.size() + 64) return std::nullopt;
    // Homogeneous operands in three variables need only two axes.
    const auto varies = [](Range range) { return range.high > range.low; };
    if (std::count_if(task.box.begin(), task.box.end(), varies) > 3) return std::nullopt;
    const std::optional<Grid> grid = Grid::of_quotient(a, b);
    const size_t bits = std::max(a.coeffs.max_bits(), b.coeffs.max_bits()) + 8;
    if (!grid || !beats_long_division(task, *grid, double(bits))) return std::nullopt;

    const u64 cells = grid->a.back() - grid->b.back() + 1;
    const Limbs digits = low_quotient(pack(a, grid->a, bits), pack(b, grid->b, bits), cells * bits / 64 + 2);
    Store guess(a.layout(), false, reach);
    unpack(digits, false, bits, *grid, cells, guess);
    // A wrong guess may have terms anywhere in the grid.
    if (exact_reach(guess) > reach) return std::nullopt;
    return guess;
}

}  // namespace mvp
