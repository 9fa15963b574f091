// Guesses, from a look at the operands, how much work a product is and how long its result.
#include <array>

#include "products/plan.hpp"
#include "store/key.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

// The cost of one product of coefficients, by the kind of sum (see plan.hpp).
constexpr double IN_ONE_WORD = 1.5, IN_TWO_WORDS = 2.2, IN_ANY_LENGTH = 4;
constexpr double PER_LARGE_PRODUCT = 20;  // more, if a factor is not a small word
constexpr double PER_LIMB_PAIR = 1;

// Past a few dozen limbs, GMP's methods beat the schoolbook's.
double limb_products_cost(double limb_pairs) {
    return PER_LIMB_PAIR * std::min(limb_pairs, 3.5 * std::pow(limb_pairs, 0.8));
}

double share_of_large(const Store& store) {
    return std::min(1.0, double(store.coeffs.pool.size()) / double(store.size()));
}

// How many pairs of equal keys there are among them.
double count_repeats(const Monomials& sample) {
    return with_keys(sample.layout, [&](auto keys) {
        const size_t count = sample.size();
        Table<decltype(keys)> table(keys, sample.layout, count);
        Buffer<u32> seen(count, 0);
        double repeats = 0;
        for (size_t i = 0; i < count; i++) repeats += seen[table.insert(sample[i], sample.length(i))]++;
        return repeats;
    });
}

// Two pairs drawn at random give the same monomial once in as many times as there are terms: either
// they are the same pair, or they are different pairs that agree, which a sample shows. The estimate
// errs on the low side when some monomials arise much more often than others.
double count_terms_by_sample(const Product& product) {
    constexpr double ENOUGH_REPEATS = 6;
    const double most = std::min(4 * std::sqrt(product.pairs()), 1e6);
    double count = std::min(most, 64.0);
    while (true) {
        const double repeats = count_repeats(sample_keys(product, size_t(count)));
        if (repeats >= ENOUGH_REPEATS || count == most)
            return 1 / (1 / product.pairs() + 2 * repeats / (count * count));
        count = std::min(most, 4 * count);
    }
}

// The share of the pairs that obey one rule, from a histogram of each side's degrees.
double share_within(const Degrees& a, const Degrees& b, size_t rule, i64 limit) {
    constexpr size_t BINS = 64;
    const i64 a_low = a.range(rule).low, b_low = b.range(rule).low;
    const i64 room = limit - a_low - b_low;
    if (room < 0) return 0;
    const int shift = std::max(bit_length(u64(room)) - bit_length(BINS - 1), 0);
    auto histogram = [&](const Degrees& side, i64 low) {
        std::array<size_t, BINS + 1> bins{};
        for (size_t i = 0, size = side.size(); i < size; i++)
            bins[std::min(size_t(side[i][rule] - low) >> shift, BINS)]++;
        return bins;
    };
    const auto left = histogram(a, a_low), right = histogram(b, b_low);
    const size_t top = size_t(room >> shift);
    double pairs = 0, below = 0;
    for (size_t k = 0; k <= top; k++) {
        below += double(right[k]);
        pairs += below * double(left[top - k]);
    }
    return pairs / double(a.size()) / double(b.size());
}

}  // namespace

Forecast::Forecast(const Product& whole)
    : product(whole),
      share(share_within(whole.a_degrees, whole.b_degrees, whole.rules)),
      pairs(share * whole.pairs()) {
    const Store &a = product.a, &b = product.b;
    const bool all_small = a.coeffs.pool.empty() && b.coeffs.pool.empty();
    if (all_small && product.bits <= 127) {
        arithmetic = product.bits <= 63 ? IN_ONE_WORD : IN_TWO_WORDS;
        sum_bytes = product.bits <= 63 ? 8 : 16;
        return;
    }
    const double large = 1 - (1 - share_of_large(a)) * (1 - share_of_large(b));
    const double limb_pairs = a.coeffs.mean_limbs() * b.coeffs.mean_limbs();
    arithmetic = IN_ANY_LENGTH + large * PER_LARGE_PRODUCT + limb_products_cost(limb_pairs);
    sum_bytes = sizeof(BigSum::Cell);
}

void Forecast::estimate_terms() {
    if (!product.rules.empty()) {
        // A truncated product has from about as many terms as its factors to one for each pair.
        terms = std::min(pairs, std::sqrt(pairs * double(product.rows().size()))) / 2;
    } else if (pairs < 10000) {
        terms = pairs / 2;  // a sample would cost more than a poor choice
    } else {
        terms = count_terms_by_sample(product);
    }
}

double share_within(const Degrees& a, const Degrees& b, const Rules& rules) {
    double share = 1;
    for (size_t r = 0; r < rules.size(); r++) share *= share_within(a, b, r, rules[r].limit);
    return share;
}

Monomials sample_keys(const Product& product, size_t count) {
    Monomials sample(product.layout());
    sample.words.reserve(count * product.layout().words);
    with_keys(sample.layout, [&](auto keys) {
        Key<decltype(keys)> key(product.key_length());
        // One pair comes from each stretch of them, so none comes twice.
        const size_t stretch = product.a.size() * product.b.size() / count;
        Sampler sampler;
        Pulse pulse;
        for (size_t k = 0; k < count; k++) {
            const size_t pair = k * stretch + sampler.below(stretch);
            const size_t i = pair / product.b.size(), j = pair % product.b.size();
            keys.add(keys.at(product.a.keys, i), keys.at(product.b.keys, j), key);
            keys.push(sample, key);
            pulse.tick(32);
        }
    });
    return sample;
}

}  // namespace mvp
