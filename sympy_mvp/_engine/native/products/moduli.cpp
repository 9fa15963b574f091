#include "products/moduli.hpp"

namespace mvp {
namespace {

constexpr size_t MAX_PRIMES = 1024;
constexpr int MIN_PRIME_BITS = 16, MAX_PRIME_BITS = 20;
constexpr size_t DIGIT_BITS = 24;

// A sum has a product for each row at most. Each is at most p^2 / 4, and all must stay below 2^52.
int prime_bits(const Product& product) {
    return std::min(MAX_PRIME_BITS, (54 - bit_length(product.rows().size())) / 2);
}

// The largest primes below 2^bits. Each exceeds 2^(bits - 0.3).
std::vector<u32> sieve(int bits) {
    const u32 top = 1u << bits, bottom = top - (1u << 14);
    std::vector<bool> composite(top - bottom);
    for (u32 d = 2; d * d < top; d++)
        for (u32 n = (bottom + d - 1) / d * d; n < top; n += d) composite[n - bottom] = true;
    std::vector<u32> primes;
    for (u32 n = top - 1; n >= bottom && primes.size() < MAX_PRIMES; n--)
        if (!composite[n - bottom]) primes.push_back(n);
    return primes;
}

const std::vector<u32>& primes_for(const Product& product) {
    static const auto tables = [] {
        std::vector<std::vector<u32>> all;
        for (int bits = MIN_PRIME_BITS; bits <= MAX_PRIME_BITS; bits++) all.push_back(sieve(bits));
        return all;
    }();
    return tables[prime_bits(product) - MIN_PRIME_BITS];
}

size_t count_digits(size_t bits) { return (bits + DIGIT_BITS - 1) / DIGIT_BITS; }

// Writes the digits of an integer, from the lowest and with its sign, and counts them.
MVP_INLINE size_t split_digits(const Int& value, double* digits) {
    const size_t count = count_digits(value.bits());
    const double sign = value.negative ? -1 : 1;
    const Limb* limbs = value.limbs();
    for (size_t d = 0; d < count; d++) {
        const size_t limb = DIGIT_BITS * d / 64, shift = DIGIT_BITS * d % 64;
        const u128 two_limbs = u128(limb + 1 < value.size ? limbs[limb + 1] : 0) << 64 | limbs[limb];
        digits[d] = sign * double(i64(two_limbs >> shift) & ((1 << DIGIT_BITS) - 1));
    }
    return count;
}

}  // namespace

size_t count_primes(const Product& product) {
    const int bits = prime_bits(product);
    // Rebuilding needs a modulus of four times the magnitude.
    const size_t count = size_t(double(product.bits + 2) / (bits - 0.3)) + 1;
    return bits >= MIN_PRIME_BITS && count <= MAX_PRIMES ? count : 0;
}

std::vector<u64> Moduli::group_moduli(const std::vector<u32>& primes, size_t count) {
    std::vector<u64> moduli((count + GROUP - 1) / GROUP, 1);
    for (size_t k = 0; k < count; k++) moduli[k / GROUP] *= primes[k];
    return moduli;
}

Moduli::Moduli(const Product& product)
    : count(count_primes(product)),
      lanes(settings.lanes),
      passes((count + lanes - 1) / lanes),
      limbs(std::max<size_t>(product.bits / 64 + 1, 2)),
      groups_(group_moduli(primes_for(product), count)),
      remainders_(groups_, limbs),
      primes_(doubles(), 1),
      inverses_(doubles(), 1),
      cofactors_(groups_.size() * GROUP, 0) {
    const std::vector<u32>& primes = primes_for(product);
    for (size_t k = 0; k < count; k++) {
        primes_[k] = primes[k];
        inverses_[k] = 1.0 / primes[k];
        cofactors_[k] = i64(groups_[k / GROUP] / primes[k]);
    }
}

// The residue of the sum of digits[d] powers[d].
template <class V>
MVP_INLINE void Moduli::sum_digits(V& total, const double* digits, const V* powers, size_t length,
                                   size_t pass) const {
    constexpr size_t BATCH = 256;  // each product is below 2^43, so these add up exactly
    total = V{};
    for (size_t first = 0; first < length; first += BATCH) {
        const size_t end = std::min(length, first + BATCH);
        V other = {};  // a second chain of additions, to overlap with the first
        size_t d = first;
        for (; d + 1 < end; d += 2) {
            total += powers[d] * digits[d];
            other += powers[d + 1] * digits[d + 1];
        }
        if (d < end) total += powers[d] * digits[d];
        total += other;
        reduce(total, pass);
    }
}

// An integer is the sum of its digits times powers of 2^24, which are taken modulo each prime.
template <class V>
MVP_INLINE void Moduli::convert_in(const Coefficients& coeffs, const double* factors, const size_t* places,
                                   size_t plane, V* out) const {
    const size_t most = count_digits(coeffs.max_bits());
    const Lines<double> table(most * doubles());
    V* powers = reinterpret_cast<V*>(table.data());
    for (size_t pass = 0; pass < passes; pass++) {
        V power = reinterpret_cast<const V*>(factors)[pass];
        for (size_t d = 0; d < most; d++) {
            reduce(power, pass);
            powers[pass * most + d] = power;
            power *= double(1 << DIGIT_BITS);
        }
    }
    Buffer<double> digits(most);
    Pulse pulse;
    for (size_t i = 0; i < coeffs.size(); i++) {
        const size_t length = split_digits(coeffs.integer(i), digits.data());
        for (size_t pass = 0; pass < passes; pass++) {
            V residues;
            sum_digits(residues, digits.data(), powers + pass * most, length, pass);
            out[pass * plane + places[i]] = residues;
        }
        pulse.tick(8 + length * passes);
    }
}

void Moduli::convert(const Coefficients& coeffs, bool weighted, const size_t* places, size_t plane,
                     double* out) const {
    const Lines<double> factors(doubles(), 0);
    for (size_t k = 0; k < count; k++) {
        const u64 prime = u64(primes_[k]);
        factors[k] =
            weighted ? balanced(inverse_mod(remainders_.cofactor(k / GROUP, prime), prime), prime) : 1;
    }
    vectorised(int(lanes), [&](auto width) {
        convert_in(coeffs, factors.data(), places, plane, reinterpret_cast<Vector<width>*>(out));
    });
}

}  // namespace mvp
