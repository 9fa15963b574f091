#include "store/monomials.hpp"

namespace mvp {

Entry* combine_entries(Entry* first, Entry* last) {
    auto by_variable = [](const Entry& a, const Entry& b) { return a.variable < b.variable; };
    if (!std::is_sorted(first, last, by_variable)) std::sort(first, last, by_variable);
    Entry* end = first;
    for (const Entry* entry = first; entry < last;) {
        const u32 variable = entry->variable;
        i128 exponent = 0;
        for (; entry < last && entry->variable == variable; entry++) exponent += entry->exponent;
        if (exponent > MAX_EXPONENT || exponent < -MAX_EXPONENT) throw ExponentOverflow();
        if (exponent) *end++ = {variable, i64(exponent)};
    }
    return end;
}

Layout Layout::packed(u32 variables, i64 reach) {
    if (variables > MAX_VARIABLES) throw TooLarge("there would be more than 2,097,151 variables");
    Layout layout;
    layout.variables = variables;
    layout.per_word = std::max(variables, 1u);
    u32 needed = std::max(bit_length(u64(reach)), 1) + 1;
    if (needed * variables > 64) {
        u32 most = 64 / needed;
        layout.words = (variables + most - 1) / most;
        layout.per_word = (variables + layout.words - 1) / layout.words;
    }
    layout.bits = std::min<u32>(64 / layout.per_word, EXPONENT_BITS + 1);
    auto reciprocal = [](u32 n) { return u64(~u32(0) / n) + 1; };
    layout.over_per_word = reciprocal(layout.per_word);
    layout.over_bits = reciprocal(layout.bits);
    layout.bias = 0;
    for (u32 i = 1; i <= layout.per_word; i++) layout.bias |= u64(1) << (i * layout.bits - 1);
    return layout;
}

Layout Layout::choose(u32 variables, i64 reach, size_t entries) {
    Layout layout = packed(variables, reach);
    // A listed key takes entries + 2 words, and a word of it costs about twice as much to add.
    if (layout.words > FEW_WORDS + 2 * entries) layout.words = 0;
    return layout;
}

size_t Monomials::max_length() const {
    size_t most = layout.words;
    for (size_t i = 0; i < starts.size(); i++) most = std::max(most, length(i));
    return std::max<size_t>(most, 1);
}

Monomials Monomials::borrow() const {
    Monomials alias(layout);
    alias.words = words.borrow();
    alias.starts = starts.borrow();
    return alias;
}

Monomials Monomials::copy() const {
    Monomials twin(layout);
    twin.append(*this);
    return twin;
}

void Monomials::append(const Monomials& more) {
    size_t* start = starts.extend(more.starts.size());
    for (size_t offset : more.starts) *start++ = offset + words.size();
    words.append(more.words.data(), more.words.size());
}

std::vector<Range> exponent_ranges(const Monomials& monomials) {
    const Layout& layout = monomials.layout;
    size_t count = monomials.size();
    std::vector<Range> ranges(layout.variables, count ? Range{INT64_MAX, INT64_MIN} : Range{0, 0});
    if (layout.listed()) {
        std::vector<size_t> seen(layout.variables);
        for (i64 word : monomials.words) {
            if (!word) continue;
            auto [variable, exponent] = listed_entry(word);
            Range& range = ranges[variable];
            range = {std::min(range.low, exponent), std::max(range.high, exponent)};
            seen[variable]++;
        }
        for (u32 v = 0; v < layout.variables; v++)
            if (seen[v] < count)
                ranges[v] = {std::min<i64>(ranges[v].low, 0), std::max<i64>(ranges[v].high, 0)};
        return ranges;
    }
    scan_fields(
        monomials, layout.variables, [](u32 v) { return v; },
        [&](u32 v, size_t begin, size_t end, auto read) MVP_INLINE_LAMBDA {
            i64 low = ranges[v].low, high = ranges[v].high;
            for (size_t i = begin; i < end; i++) {
                low = std::min(low, read(i));
                high = std::max(high, read(i));
            }
            ranges[v] = {low, high};
        });
    return ranges;
}

bool has_negative_powers(const Monomials& monomials) {
    const std::vector<Range> ranges = exponent_ranges(monomials);
    return std::any_of(ranges.begin(), ranges.end(), [](const Range& range) { return range.low < 0; });
}

Buffer<i64> degrees(const Monomials& monomials, const Weights& weights) {
    const Layout& layout = monomials.layout;
    Buffer<i64> result(monomials.size(), 0);
    double total = 0;
    for (const Entry& weight : weights) total += double(magnitude(weight.exponent));
    if (!layout.listed() && total * double(u64(1) << layout.bits) < 1e18) {
        auto variable = [&](u32 k) { return weights[k].variable; };
        scan_fields(monomials, u32(weights.size()), variable,
                    [&](u32 k, size_t begin, size_t end, auto read) MVP_INLINE_LAMBDA {
                        i64 weight = weights[k].exponent, *out = result.data();
                        for (size_t i = begin; i < end; i++) out[i] += weight * read(i);
                    });
        return result;
    }
    std::vector<i64> weight(layout.variables);
    for (const Entry& entry : weights) weight[entry.variable] = entry.exponent;
    Pulse pulse;
    for (size_t i = 0; i < result.size(); i++) {
        i128 sum = 0;
        layout.decode(monomials[i], [&](u32 v, i64 exponent) { sum += i128(weight[v]) * exponent; });
        if (sum > i64(1e18) || sum < -i64(1e18)) throw TooLarge("a weighted degree would pass 10^18");
        result[i] = i64(sum);
        pulse.tick(8);
    }
    return result;
}

}  // namespace mvp
