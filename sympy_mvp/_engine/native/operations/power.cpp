// Powers by J. C. P. Miller's recurrence, which costs one product whatever the exponent.
//
// If D multiplies each term by a linear function of its exponents, g = f^n obeys f Dg = n g Df.
// With d(m) the drop in that function from the top term to m, each coefficient follows from
// higher ones:  f_top g_m d(m) = sum over pairs (s, t) that give m of f_s g_t (n d(s) - d(t)).
#include "operations/power.hpp"

#include "store/stream.hpp"
#include "store/sums.hpp"

namespace mvp {
namespace {

// Weights under which the top term alone has the greatest degree, if there are small ones.
bool find_weights(const Store& base, u64 exponent, Weights& weights) {
    const size_t top = base.size() - 1, variables = base.layout().variables;
    Buffer<i64> gaps(base.size() * variables, 0);  // the top's exponents less each term's
    std::vector<size_t> first(top);                // the variable that puts the term below the top
    for (size_t s = 0; s < top; s++) {
        i64* gap = &gaps[s * variables];
        base.layout().decode(base.keys[top], [&](u32 v, i64 e) { gap[v] = e; });
        base.layout().decode(base.keys[s], [&](u32 v, i64 e) { gap[v] -= e; });
        while (!gap[first[s]]) first[s]++;
    }
    const std::vector<Range> ranges = exponent_ranges(base.keys);
    std::vector<i64> drop(top, 0);
    double total = 0;
    for (u32 v = u32(variables); v--;) {
        i64 weight = 0;  // just outweighs what the later variables take back
        for (size_t s = 0; s < top; s++)
            if (first[s] == v && drop[s] <= 0)
                weight = std::max(weight, -drop[s] / gaps[s * variables + v] + 1);
        if (!weight) continue;
        total += double(weight) * double(ranges[v].reach());
        if (total * double(exponent) > 5e17) return false;
        weights.push_back({v, weight});
        for (size_t s = 0; s < top; s++) drop[s] += weight * gaps[s * variables + v];
    }
    return true;
}

template <class Keys, class Stream>
void recur(const Keys& keys, Stream& stream, const Store& f, i64 exponent, const Weights& weights, Store& g) {
    const size_t top = f.size() - 1, length = f.layout().max_length();
    Buffer<i64> drop = degrees(f.keys, weights), g_drop, over_top(length), current(length), next(length);
    for (size_t s = 0; s <= top; s++) drop[s] = drop[top] - drop[s];
    f.keys.invert(top, over_top.data());

    g.keys.encode(
        [&](auto put) { f.layout().decode(f.keys[top], [&](u32 v, i64 e) { put(v, e * exponent); }); });
    g.coeffs.push(Int(power(f.coeffs.integer(top), exponent)));
    g_drop.push(0);
    stream.grown();

    BigSum sum;
    BigSum::Cell cell{};
    Coefficients factor;
    auto times = [&](size_t s, i64 by) {
        const i64 word = f.coeffs.words[s];
        if (is_small(word) && fits_small(i128(word) * by)) return Int(word * by);
        factor.words.clear();
        factor.pool.clear();
        return factor.push_product(f.coeffs.integer(s), Int(by)) ? factor.integer(0) : Int(0);
    };
    Integer quotient;
    Pulse pulse;
    while (const i64* key = stream.top()) {
        keys.copy(key, current.data());
        i64 level = 0;
        stream.take(current.data(), [&](size_t s, size_t t) {
            level = drop[s] + g_drop[t];
            const i64 weight = exponent * drop[s] - g_drop[t], x = f.coeffs.words[s], y = g.coeffs.words[t];
            if (is_small(x) && is_small(y) && fits_small(i128(x) * weight)) {
                pulse.tick(16);
                return sum.add_small(cell, x * weight, y);
            }
            const Int by = times(s, weight), value = g.coeffs.integer(t);
            sum.add_product(cell, by, value);
            pulse.tick(64 + by.size * value.size);
        });
        const Int total = sum.take(cell);
        sum.recycle();
        if (!total.size) continue;
        const Int divisor = times(top, level);
        if (is_word(total) && is_word(divisor)) {
            g.coeffs.push(to_word(total) / to_word(divisor));
        } else {
            set_exact_quotient(quotient, total, divisor);
            g.coeffs.push(Int(quotient));
        }
        keys.add(current.data(), over_top.data(), next.data());
        keys.push(g.keys, next.data());
        g_drop.push(level);
        stream.grown();
    }
    reverse(g);
}

}  // namespace

double most_terms_of_power(size_t terms, u64 exponent) {
    double count = 1;
    for (size_t k = 1; k < terms; k++) count *= (double(exponent) + double(k)) / double(k);
    return count;
}

bool power_by_recurrence(const Store& base, u64 exponent, Store& result) {
    const i64 reach = exact_reach(base);
    if (i128(reach) * exponent > MAX_EXPONENT) throw ExponentOverflow();
    Weights weights;
    if (!find_weights(base, exponent, weights)) return false;
    const u32 variables = base.layout().variables;
    const size_t entries =
        std::min<u64>(variables, typical_entries(base) * std::min<u64>(exponent, variables));
    const Layout layout = Layout::choose(variables, reach * i64(exponent) + reach, entries);
    const Store f = align({&base, nullptr}, layout, false);
    result = Store(layout, false, reach * i64(exponent));
    with_stream(f, result.keys,
                [&](auto keys, auto stream) { recur(keys, stream, f, i64(exponent), weights, result); });
    result.denominator = power(base.denominator, exponent);  // coprime to the content, as it was
    result.trim();
    return true;
}

}  // namespace mvp
