#include "operations/divisibility.hpp"

#include "products/multiply.hpp"

namespace mvp {
namespace {

// Euclid's algorithm is quadratic, so longer images would not be a cheap test.
constexpr i64 LONGEST_IMAGE = 4096;

std::vector<i64> lowest_exponents(const Operand& operand, u32 variables) {
    std::vector<i64> lowest(variables);
    const std::vector<Range> ranges = exponent_ranges(operand.store->keys);
    for (u32 v = 0; v < ranges.size(); v++) lowest[operand.position(v)] = ranges[v].low;
    return lowest;
}

// For a nonzero base. A negative exponent is reduced by Fermat's little theorem.
u64 power_modulo(u64 base, i64 exponent, u64 prime) {
    u64 rest = exponent >= 0 ? u64(exponent) : prime - 1 - magnitude(exponent) % (prime - 1);
    u64 result = 1;
    for (; rest; rest >>= 1) {
        if (rest & 1) result = result * base % prime;
        base = base * base % prime;
    }
    return result;
}

void strip(std::vector<u64>& coefficients) {
    while (!coefficients.empty() && !coefficients.back()) coefficients.pop_back();
}

// Replaces a by a multiple of its remainder by b. Short steps scale a, to save an inverse.
void reduce_by(std::vector<u64>& a, const std::vector<u64>& b, u64 prime) {
    const bool scales = a.size() < 12;
    const u64 inverse = scales ? 1 : power_modulo(b.back(), -1, prime);
    while (a.size() >= b.size()) {
        const u64 multiple = prime - a.back() * inverse % prime;
        const size_t shift = a.size() - b.size();
        if (scales)
            for (u64& coefficient : a) coefficient = coefficient * b.back() % prime;
        for (size_t k = 0; k < b.size(); k++) a[shift + k] = (a[shift + k] + multiple * b[k]) % prime;
        strip(a);
    }
}

i64 gcd_degree(std::vector<u64> a, std::vector<u64> b, u64 prime) {
    strip(a);
    strip(b);
    Pulse pulse;
    while (b.size() > 1) {
        pulse.tick(4 * a.size());
        reduce_by(a, b, prime);
        a.swap(b);
    }
    return b.empty() ? i64(a.size()) - 1 : 0;
}

}  // namespace

Store single_term(const std::vector<i64>& exponents, const Int& numerator, const Int& denominator) {
    i64 reach = 0;
    size_t entries = 0;
    for (i64 exponent : exponents) {
        reach = std::max(reach, i64(magnitude(exponent)));
        entries += exponent != 0;
    }
    Store term(Layout::choose(u32(exponents.size()), reach, entries), false, reach);
    term.keys.encode([&](auto put) {
        for (u32 v = 0; v < exponents.size(); v++) put(v, exponents[v]);
    });
    term.coeffs.push(numerator);
    if (!denominator.is_one()) term.denominator = Integer(denominator);
    return term;
}

Store leading_unit(const Store& store) {
    const Int lead = store.coeffs.integer(store.size() - 1);
    const Integer size = content(store.coeffs, lead);
    const std::vector<i64> lowest = lowest_exponents({&store, nullptr}, store.layout().variables);
    return single_term(lowest, lead.negative ? -Int(size) : Int(size), store.denominator);
}

bool is_one(const Store& store) {
    if (store.size() != 1 || !store.denominator.is_one() || !store.coeffs.integer(0).is_one()) return false;
    bool is_constant = true;
    store.layout().decode(store.keys[0], [&](u32, i64) { is_constant = false; });
    return is_constant;
}

Store over_term(const Store& store, const Store& term) {
    const u32 variables = store.layout().variables;
    std::vector<i64> exponents(variables);
    term.layout().decode(term.keys[0], [&](u32 v, i64 exponent) { exponents[v] = -exponent; });
    const Int numerator = term.coeffs.integer(0), denominator = term.denominator;
    const Store inverse =
        single_term(exponents, numerator.negative ? -denominator : denominator, numerator.abs());
    return multiply({&store, nullptr}, {&inverse, nullptr}, variables, {}, false);
}

Store common_term(const Operand& a, const Operand& b, u32 variables) {
    std::vector<i64> lowest = lowest_exponents(a, variables);
    const std::vector<i64> in_b = lowest_exponents(b, variables);
    for (u32 v = 0; v < variables; v++) lowest[v] = std::min(lowest[v], in_b[v]);
    const Integer first = content(a.store->coeffs, a.store->coeffs.integer(0));
    return single_term(lowest, first.is_one() ? first : content(b.store->coeffs, first), Int(1));
}

u64 scattered_residue(u64 number, u64 prime) {
    u64 bits = (number + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 31) * 0xbf58476d1ce4e5b9;
    return (bits >> 16) % (prime - 1) + 1;
}

Images::Images(const Store& store, const std::vector<u64>& point, u64 prime)
    : prime_(prime), ranges_(exponent_ranges(store.keys)), starts_(ranges_.size()) {
    std::vector<u64> powers;  // laid out as the coefficients are
    for (u32 v = 0; v < ranges_.size(); v++) {
        starts_[v] = powers.size();
        if (!has_image(v)) continue;
        powers.push_back(power_modulo(point[v], ranges_[v].low, prime));
        for (i64 k = 0; k < span(v); k++) powers.push_back(powers.back() * point[v] % prime);
    }

    // Residues are below 2^32 and a store has fewer than 2^32 terms, so the sums do not wrap.
    coefficients_.resize(powers.size());
    u64 total = 0;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        u64 value = residue(store.coeffs.integer(i), prime);
        store.layout().decode(store.keys[i], [&](u32 v, i64 exponent) {
            const u64 power =
                has_image(v) ? powers[place(v, exponent)] : power_modulo(point[v], exponent, prime);
            value = value * power % prime;
        });
        store.layout().decode(store.keys[i], [&](u32 v, i64 exponent) {
            if (has_image(v)) coefficients_[place(v, exponent)] += value;
        });
        total += value;
        pulse.tick(32 + store.coeffs.integer(i).size);
    }

    // Decoding skips a zero exponent, so that coefficient is what the others leave of the total.
    for (u32 v = 0; v < ranges_.size(); v++) {
        if (!has_image(v)) continue;
        u64 rest = total;
        for (i64 exponent = ranges_[v].low; exponent <= ranges_[v].high; exponent++) {
            rest -= coefficients_[place(v, exponent)];
            coefficients_[place(v, exponent)] %= prime;
        }
        if (ranges_[v].low <= 0 && 0 <= ranges_[v].high) coefficients_[place(v, 0)] = rest % prime;
    }
}

bool Images::has_image(u32 variable) const { return span(variable) > 0 && span(variable) < LONGEST_IMAGE; }

std::vector<u64> Images::image(u32 variable) const {
    const u64* first = &coefficients_[starts_[variable]];
    return {first, first + span(variable) + 1};
}

i64 Images::shared_degree(u32 variable, const Images& other, u32 other_variable) const {
    const i64 most = std::min(span(variable), other.span(other_variable));
    if (!has_image(variable) || !other.has_image(other_variable)) return most;
    std::vector<u64> a = image(variable), b = other.image(other_variable);
    // The gcd's image keeps its degree if either operand's does.
    if (!a.back() && !b.back()) return most;
    return std::min(most, gcd_degree(std::move(a), std::move(b), prime_));
}

}  // namespace mvp
