// The gcd of two small polynomials, from the gcd of two integers.
//
// Each becomes one integer, as in products/kronecker.cpp: in decimal, (1 + 2 x) (1 + x) is 020301
// and (1 + 2 x) (3 + x) is 020703. Their gcd is 0201, which reads as 1 + 2 x.
//
// That is a guess: the integers may share more than the polynomials do, and a digit may be too short.
// It is the gcd if it divides both, and has the greatest degrees that their images allow.
#include "operations/divide.hpp"
#include "operations/divisibility.hpp"
#include "products/packing.hpp"

namespace mvp {
namespace {

constexpr u64 PRIME = (u64(1) << 32) - 5;
// A digit has room for a chance factor of so many bits, which does not spoil the guess.
constexpr size_t SPARE_BITS = 12;
// Past these, FLINT is the quicker, the way there and back included.
constexpr size_t MAX_VARIABLES_IN_GUESS = 8, MAX_TERMS = 400, MAX_PACKED_BITS = 24'000;
constexpr i64 MAX_REACH = 1000;

std::vector<i64> degree_bounds(const Store& a, const Store& b) {
    const u32 variables = a.layout().variables;
    std::vector<u64> point(variables);
    for (u32 v = 0; v < variables; v++) point[v] = scattered_residue(v, PRIME);
    const Images of_a(a, point, PRIME), of_b(b, point, PRIME);
    std::vector<i64> bounds(variables);
    for (u32 v = 0; v < variables; v++) bounds[v] = of_a.shared_degree(v, of_b, v);
    return bounds;
}

bool has_degrees(const Store& store, const std::vector<i64>& degrees) {
    const std::vector<Range> ranges = exponent_ranges(store.keys);
    for (size_t v = 0; v < ranges.size(); v++)
        if (ranges[v].high - ranges[v].low != degrees[v]) return false;
    return true;
}

bool divides(const Store& divisor, const Store& store) {
    const u32 variables = store.layout().variables;
    return divide_exactly({&store, nullptr}, {&divisor, nullptr}, variables, Int(0)).has_value();
}

// The store as an integer, with its first term for the lowest digit.
Integer packed(const Store& store, const Buffer<u64>& cells, size_t bits) {
    Buffer<u64> from_first = cells.copy();
    for (u64& cell : from_first) cell -= cells[0];
    Buffer<Limb> limbs = pack(store, from_first, bits);
    return Integer(from_twos_complement(limbs.data(), limbs.size()));
}

// In a common factor, no exponent is further from the first term's than half an axis of the
// product's grid. So with that term in this cell, the others are read with no carry between axes.
u64 middle_cell(const Grid& grid) {
    u64 cell = 0;
    for (const Grid::Axis& axis : grid.axes) cell = cell * axis.size + axis.size / 2;
    return cell;
}

// Most often the gcd times a single term. It has no terms if the integers would be too long.
Store guess_gcd(const Store& a, const Store& b) {
    Store guess(a.layout(), false, 0);
    const std::optional<Grid> grid = Grid::of_product(a, b, {});
    const size_t bits = std::max(a.coeffs.max_bits(), b.coeffs.max_bits()) + SPARE_BITS;
    if (!grid || grid->cells / 2 > MAX_PACKED_BITS / bits) return guess;

    const Integer common = gcd(packed(a, grid->a, bits), packed(b, grid->b, bits));
    const Integer centred = shifted(common, middle_cell(*grid) * bits);
    const Int digits = centred;
    Buffer<Limb> limbs;
    limbs.append(digits.limbs(), digits.size);
    unpack(limbs, false, bits, *grid, std::min<u64>(digits.bits() / bits + 2, grid->cells), guess);
    guess.reach = exact_reach(guess);
    return guess;
}

Store normal(const Store& store) { return over_term(store, leading_unit(store)); }

}  // namespace

std::optional<Store> small_gcd(const Operand& left, const Operand& right, u32 variables) {
    const i64 reach = left.store->reach + right.store->reach;
    if (variables > MAX_VARIABLES_IN_GUESS || reach > MAX_REACH) return std::nullopt;
    if (left.store->size() + right.store->size() > MAX_TERMS) return std::nullopt;
    // In a grid, an exponent that follows from the others can be as large as all of them together.
    const Layout layout = Layout::packed(variables, 2 * variables * reach);
    const Store a = align(left, layout, false), b = align(right, layout, false);

    const std::vector<i64> bounds = degree_bounds(a, b);
    if (std::all_of(bounds.begin(), bounds.end(), [](i64 bound) { return bound == 0; }))
        return single_term(bounds, Int(1), Int(1));
    if (has_degrees(b, bounds) && divides(b, a)) return normal(b);
    if (has_degrees(a, bounds) && divides(a, b)) return normal(a);
    const Store guess = guess_gcd(a, b);
    if (guess.size() && has_degrees(guess, bounds) && divides(guess, a) && divides(guess, b))
        return normal(guess);
    return std::nullopt;
}

}  // namespace mvp
