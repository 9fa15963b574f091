// Long dense operands: write each as one integer, a digit to a cell, and multiply those.
//
// In decimal, with two places to a digit, (1 + 2 x) (3 + 4 x) is 0201 * 0403 = 081003, which reads
// as 3 + 10 x + 8 x^2. A digit has one bit more than any coefficient of the result, for the sign,
// so no digit runs into the next. This is the only algorithm that takes less than quadratic time.
#include "products/packing.hpp"
#include "products/plan.hpp"
#include "products/transform.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp, apart from the long product.
constexpr double SETUP = 2000, PER_INPUT = 8, PER_CELL = 8, PER_CELL_AND_LIMB = 3;

// Beyond these, GMP could not be interrupted soon enough, and the transform has no roots of unity.
constexpr double MAX_GMP_BITS = 2e9, MAX_TRANSFORM_BITS = 8e9;

u64 count_cells(const Grid& grid) { return grid.a.back() + grid.b.back() + 1; }

void multiply_by_kronecker(const Product& product, const Grid& grid, Store& out) {
    const size_t bits = product.bits + 1;
    require_memory(double(grid.cells) * double(bits) / 8);
    const bool is_square = product.a.coeffs.words.data() == product.b.coeffs.words.data() &&
                           std::equal(grid.a.begin(), grid.a.end(), grid.b.begin(), grid.b.end());
    Buffer<Limb> a = pack(product.a, grid.a, bits);
    Buffer<Limb> b = is_square ? Buffer<Limb>() : pack(product.b, grid.b, bits);
    const Int x = from_twos_complement(a.data(), a.size());
    const Int y = is_square ? x : from_twos_complement(b.data(), b.size());
    unpack(multiply_long(x, y), x.negative != y.negative, bits, grid, count_cells(grid), out);
}

}  // namespace

Plan plan_kronecker(const Forecast& forecast, const Grid& grid) {
    const Product& product = forecast.product;
    if (!product.rules.empty() || product.a.real()) return {};
    const double cells = double(count_cells(grid)), bits = cells * double(product.bits + 1);
    if (bits >= (settings.lanes == 2 ? MAX_GMP_BITS : MAX_TRANSFORM_BITS) || cells >= 16 * forecast.pairs)
        return {};
    const double limbs = double(product.bits / 64 + 1);
    const double packing = product.inputs() * PER_INPUT + cells * (PER_CELL + limbs * PER_CELL_AND_LIMB);
    return {SETUP + packing + long_product_cost(bits),
            [&product, &grid](Store& out) { multiply_by_kronecker(product, grid, out); }};
}

}  // namespace mvp
