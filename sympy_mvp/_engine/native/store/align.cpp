// Bringing operands to one layout.
#include "store/store.hpp"

namespace mvp {
namespace {

i64 product_reach(const Operand* operands, size_t count, u32 variables) {
    std::vector<Range> total(variables, Range{0, 0});
    for (size_t k = 0; k < count; k++) {
        std::vector<Range> ranges = exponent_ranges(operands[k].store->keys);
        for (u32 v = 0; v < ranges.size(); v++) {
            total[operands[k].position(v)].low += ranges[v].low;
            total[operands[k].position(v)].high += ranges[v].high;
        }
    }
    i64 reach = 0;
    for (const Range& range : total) reach = std::max(reach, range.reach());
    return reach;
}

// From keys of one word to keys of one word, a variable at a time.
void repack_words(Monomials& out, const Operand& from) {
    const Monomials& keys = from.store->keys;
    const size_t count = from.store->size();
    i64* words = out.words.extend(count);
    std::fill_n(words, count, 0);
    auto move = [&](u32 v, size_t begin, size_t end, auto read) MVP_INLINE_LAMBDA {
        const Field to = out.layout.field(from.position(v));
        for (size_t i = begin; i < end; i++) words[i] += to.place(read(i));
    };
    if (count > 16) return scan_fields(keys, keys.layout.variables, [](u32 v) { return v; }, move);
    for (u32 v = 0; v < keys.layout.variables; v++)
        move(v, 0, count, [&, at = keys.layout.field(v)](size_t i) { return at.read(keys.words[i]); });
}

// To packed keys, a term at a time, looking up where each variable goes.
void repack_by_table(Monomials& out, const Operand& from) {
    const Monomials& keys = from.store->keys;
    const Layout source = keys.layout;  // a copy, which no write to a key can change
    const size_t count = from.store->size(), words = out.layout.words;
    std::vector<Field> fields(source.variables);
    for (u32 v = 0; v < source.variables; v++) fields[v] = out.layout.field(from.position(v));
    i64* key = out.words.extend(count * words);
    std::fill_n(key, count * words, 0);
    Pulse pulse;
    for (size_t i = 0; i < count; i++) {
        source.decode(keys[i], [&](u32 v, i64 e) { key[fields[v].word] += fields[v].place(e); });
        key += words;
        pulse.tick(8 + source.words + words);
    }
}

}  // namespace

size_t typical_entries(const Store& store) {
    size_t count = store.size(), entries = 0;
    if (!count) return 0;
    if (store.layout().listed()) return (store.keys.words.size() - 1) / count;
    size_t samples = std::min<size_t>(count, 16);
    for (size_t k = 0; k < samples; k++)
        store.layout().decode(store.keys[(2 * k + 1) * count / (2 * samples)], [&](u32, i64) { entries++; });
    return (entries + samples - 1) / samples;
}

i64 exact_reach(const Store& store) {
    Operand alone{&store, nullptr};
    return product_reach(&alone, 1, store.layout().variables);
}

void append_keys(Monomials& out, const Operand& from) {
    const Monomials& keys = from.store->keys;
    const Layout &source = keys.layout, &target = out.layout;
    if (source == target) return out.append(keys);
    if (source.words == 1 && target.words == 1) return repack_words(out, from);
    // The table of fields is worth making only for many terms.
    if (!target.listed() && from.store->size() > source.variables) return repack_by_table(out, from);
    Pulse pulse;
    for (size_t i = 0; i < from.store->size(); i++) {
        out.encode(
            [&](auto put) { source.decode(keys[i], [&](u32 v, i64 e) { put(from.position(v), e); }); });
        pulse.tick(8 + source.words + target.words);
    }
}

Store align(const Operand& from, const Layout& layout, bool real) {
    const Store& store = *from.store;
    Store result = real && !store.real() ? to_floats(store) : store.with(store.coeffs.borrow());
    if (result.layout() == layout) return result;
    Monomials keys(layout);
    append_keys(keys, {&result, from.positions});
    result.keys = std::move(keys);
    return result;
}

std::pair<Layout, i64> common_layout(const Operand* operands, size_t count, u32 variables, bool product) {
    i64 reach = 0;
    for (size_t k = 0; k < count; k++)
        reach = product ? reach + operands[k].store->reach : std::max(reach, operands[k].store->reach);
    Layout layout = Layout::packed(variables, std::min(reach, MAX_EXPONENT));
    if (layout.words == 1 && reach <= MAX_EXPONENT) return {layout, reach};

    size_t entries = 0, terms = 0;
    const Store* longest = operands[0].store;
    for (size_t k = 0; k < count; k++) {
        const Store& store = *operands[k].store;
        if (layout.words > Layout::FEW_WORDS)
            entries += typical_entries(store) * (product ? 1 : store.size());
        terms += store.size();
        if (store.size() > longest->size()) longest = &store;
    }
    if (!product && terms) entries /= terms;
    layout = Layout::choose(variables, std::min(reach, MAX_EXPONENT), entries);
    if (reach <= MAX_EXPONENT && (!product || layout == longest->layout())) return {layout, reach};

    // The bounds add up over a chain of products. Look at the exponents before paying for that.
    i64 tight = product_reach(operands, count, variables);
    if (tight > MAX_EXPONENT) throw ExponentOverflow();
    for (size_t k = 0; k < count; k++)
        if (operands[k].store->reach > tight) tight = std::max(tight, exact_reach(*operands[k].store));
    return {Layout::choose(variables, tight, entries), tight};
}

}  // namespace mvp
