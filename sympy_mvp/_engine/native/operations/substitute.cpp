#include "operations/substitute.hpp"

namespace mvp {
namespace {

// Past these a table of powers costs more than joining neighbouring powers in pairs.
constexpr i64 MAX_TABLE_POWERS = 1 << 12;
constexpr size_t MAX_TABLE_BITS = 1 << 12;

// The integers base^k for k <= most.
Coefficients powers_of(const Int& base, i64 most) {
    Coefficients powers;
    powers.words.reserve(size_t(most) + 1);
    if (base.bits() * size_t(most) > 61)  // room enough that no push moves the limbs it reads
        powers.pool.reserve(size_t(most + 1) * (base.bits() * size_t(most) / 64 + base.size + 2));
    powers.push(i64(1));
    for (i64 k = 0; k < most; k++) {
        if (base.bits() * size_t(most) <= 61)
            powers.words.push(powers.words[k] * to_word(base));
        else
            powers.push_product(powers.integer(k), base);
    }
    return powers;
}

// The powers of a factor n / d over one denominator. With exponents in [low, high], which holds 0,
// (n / d)^e = n^(e - low) d^(high - e) / (n^-low d^high).
struct PowerTable {
    i64 low;
    Coefficients numerators;  // by e - low; a zero is the word 0

    PowerTable(const Factor& factor, Range range) : low(range.low) {
        numerators = powers_of(factor.numerator, range.high - range.low);
        if (factor.denominator.is_one()) return;
        const Coefficients tops = std::move(numerators);
        const Coefficients bottoms = powers_of(factor.denominator, range.high - range.low);
        numerators = Coefficients();
        for (size_t k = 0; k < tops.size(); k++)
            numerators.push_product(tops, k, bottoms, tops.size() - 1 - k);  // n is not 0, as d is not 1
    }
    Int denominator() const { return numerators.integer(size_t(-low)); }
};

bool table_pays(const Factor& factor, Range range) {
    const i64 span = range.high - range.low;
    const size_t bits = factor.numerator.bits() + factor.denominator.bits() - 1;
    return span <= MAX_TABLE_POWERS && size_t(span) * bits <= MAX_TABLE_BITS + size_t(span);
}

// Multiplies each coefficient by the table's entry for its term's exponent. Drops the zeros.
Store scaled_by_table(const Store& store, u32 variable, const PowerTable& table) {
    const Buffer<i64> exponents = degrees(store.keys, {{variable, 1}});
    Store out = store.blank();
    out.reserve(store.size());
    with_keys(store.layout(), [&](auto keys) {
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++) {
            const size_t k = size_t(exponents[i] - table.low);
            if (out.coeffs.push_product(store.coeffs, i, table.numerators, k))
                keys.push(out.keys, keys.at(store.keys, i));
            pulse.tick(16 + 64 * store.coeffs.integer(i).size);
        }
    });
    const Int denominator = table.denominator();
    if (denominator.negative) out.coeffs.negate();
    if (!denominator.abs().is_one()) out.denominator = store.denominator * denominator.abs();
    return out;
}

// A bound on the exponents after the moves, as a double since it may be far past the limit.
double reach_after(i64 reach, const std::vector<Move>& moves, u32 variables) {
    Buffer<double> growth(variables, 0);
    double most = 0;
    for (const Move& move : moves) {
        growth[move.to.variable] += double(magnitude(move.to.exponent));
        most = std::max(most, growth[move.to.variable]);
    }
    return most * double(reach);
}

// Packed keys are linear in the exponents, so each move adds one multiple of a field.
void move_packed_keys(const Monomials& source, const std::vector<Move>& moves, Monomials& out) {
    const size_t count = source.size(), words = out.layout.words;
    out.words.assign(count * words, 0);
    in_slices(count, [&](size_t begin, size_t end) {
        for (const Move& move : moves) {
            const Field from = source.layout.field(move.from), to = out.layout.field(move.to.variable);
            for (size_t i = begin; i < end; i++)
                out.words[i * words + to.word] +=
                    to.place(from.read(source[i][from.word]) * move.to.exponent);
        }
    });
}

// The moved monomial i, as entries sorted by variable, each variable once.
void moved_entries(const Monomials& source, size_t i, const std::vector<Move>& moves,
                   Buffer<Entry>& entries) {
    entries.clear();
    source.layout.decode(source[i], [&](u32 v, i64 e) {
        auto move =
            std::partition_point(moves.begin(), moves.end(), [=](const Move& m) { return m.from < v; });
        for (; move != moves.end() && move->from == v; ++move) {
            const i128 exponent = i128(e) * move->to.exponent;
            if (exponent > MAX_EXPONENT || exponent < -MAX_EXPONENT) throw ExponentOverflow();
            entries.push({move->to.variable, i64(exponent)});
        }
    });
    entries.resize(size_t(combine_entries(entries.begin(), entries.end()) - entries.begin()));
}

// Any keys, a term at a time, and with a look at each exponent.
Store moved_terms(const Store& store, const std::vector<Move>& moves, u32 variables) {
    Buffer<Entry> entries;
    i64 reach = 0;
    size_t all_entries = 0;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        moved_entries(store.keys, i, moves, entries);
        for (const Entry& entry : entries) reach = std::max(reach, i64(magnitude(entry.exponent)));
        all_entries += entries.size();
        pulse.tick(64);
    }
    const size_t typical = store.size() ? (all_entries + store.size() - 1) / store.size() : 0;
    Store out(Layout::choose(variables, reach, typical), store.real(), reach);
    for (size_t i = 0; i < store.size(); i++) {
        moved_entries(store.keys, i, moves, entries);
        out.keys.encode([&](auto put) {
            for (const Entry& entry : entries) put(entry.variable, entry.exponent);
        });
        pulse.tick(64);
    }
    return out;
}

}  // namespace

std::optional<Store> scale_variables(const Store& store, const std::vector<Factor>& factors) {
    Store result = store.with(store.coeffs.borrow());
    if (factors.empty()) return result;
    const std::vector<Range> ranges = exponent_ranges(store.keys);
    auto range_of = [&](const Factor& factor) {
        return Range{std::min<i64>(ranges[factor.of].low, 0), std::max<i64>(ranges[factor.of].high, 0)};
    };
    for (const Factor& factor : factors) {
        const bool is_pole = !factor.numerator.size && range_of(factor).low < 0;
        if (is_pole || !table_pays(factor, range_of(factor))) return std::nullopt;
    }
    for (const Factor& factor : factors)
        result = scaled_by_table(result, factor.of, PowerTable(factor, range_of(factor)));
    return result;
}

std::optional<i64> evaluate_in_words(const Store& store, const i64* point) {
    if (store.real() || !store.denominator.is_one() || !store.coeffs.pool.empty()) return std::nullopt;
    // Row v has the powers of point[v], as many as fit a word.
    const size_t variables = store.layout().variables, width = size_t(std::min<i64>(store.reach, 63)) + 1;
    Buffer<i64> powers(variables * width, 1), counts(variables, 1);
    for (size_t v = 0; v < variables; v++) {
        i64* row = &powers[v * width];
        while (size_t(counts[v]) < width &&
               !__builtin_mul_overflow(row[counts[v] - 1], point[v], &row[counts[v]]))
            counts[v]++;
    }
    i64 total = 0;
    bool fails = false;
    Pulse pulse;
    for (size_t i = 0; i < store.size() && !fails; i++) {
        i64 value = store.coeffs.words[i];
        store.layout().decode(store.keys[i], [&](u32 v, i64 e) {
            fails |= e < 0 || e >= counts[v] || __builtin_mul_overflow(value, powers[v * width + e], &value);
        });
        fails |= __builtin_add_overflow(total, value, &total);
        pulse.tick(16);
    }
    if (fails || !fits_small(total)) return std::nullopt;
    return total;
}

Store move_variables(const Store& store, const std::vector<Move>& moves, u32 variables) {
    const double reach = reach_after(store.reach, moves, variables);
    const Layout layout = Layout::packed(variables, i64(std::min(reach, double(MAX_EXPONENT))));
    Store out(layout, store.real(), 0);
    if (reach <= MAX_EXPONENT && !store.layout().listed() && layout.words <= store.layout().words &&
        layout.words <= Layout::FEW_WORDS) {
        out.reach = i64(reach);
        move_packed_keys(store.keys, moves, out.keys);
    } else {
        out = moved_terms(store, moves, variables);
    }
    out.coeffs = store.coeffs.copy();
    out.denominator = store.denominator;
    return collected(std::move(out));
}

}  // namespace mvp
