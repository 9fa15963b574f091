// Operations that look at each term once: filtering, grouping, deriving, pairing.
#include <map>

#include "store/sums.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

// One-word keys and small integers, on raw arrays and without branches.
bool derive_words(const Store& store, u32 variable, Store& out) {
    if (store.real() || store.layout().words != 1 || !(out.layout() == store.layout())) return false;
    if (!store.coeffs.pool.empty()) return false;
    const Field at = store.layout().field(variable);
    const i64 *keys = store.keys.words.data(), *words = store.coeffs.words.data(), step = at.place(1);
    i64 *new_keys = out.keys.words.end(), *new_words = out.coeffs.words.end();
    size_t count = 0;
    u64 all = 0;
    for (size_t i = 0, size = store.size(); i < size; i++) {
        i64 exponent = at.read(keys[i]);
        new_keys[count] = keys[i] - step;
        new_words[count] = i64(u64(words[i]) * u64(exponent));
        all |= u64(words[i] ^ (words[i] >> 63));
        count += exponent != 0;
    }
    if (bit_length(all) + bit_length(store.reach) > 61) return false;
    out.keys.words.commit(count), out.coeffs.words.commit(count);
    return true;
}

}  // namespace

Store select(const Store& store, const unsigned char* keep) {
    Store out = store.blank();
    out.reserve(store.size() - std::count(keep, keep + store.size(), 0));
    with_keys(store.layout(), [&](auto keys) {
        in_slices(store.size(), [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++)
                if (keep[i])
                    keys.push(out.keys, keys.at(store.keys, i)), out.coeffs.push_from(store.coeffs, i);
        });
    });
    return finished(std::move(out));
}

Store select(const Store& store, const Rules& rules) {
    Buffer<unsigned char> keep(store.size(), 1);
    for (const Rule& rule : rules) {
        Buffer<i64> degree = degrees(store.keys, rule.weights);
        for (size_t i = 0; i < degree.size(); i++) keep[i] &= degree[i] <= rule.limit;
    }
    return select(store, keep.data());
}

std::vector<std::pair<i64, Store>> grade(const Store& store, const Weights& weights) {
    Buffer<i64> degree = degrees(store.keys, weights);
    std::map<i64, Store> parts;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        auto part = parts.find(degree[i]);
        if (part == parts.end()) part = parts.emplace(degree[i], store.blank()).first;
        part->second.push_from(store, i);
        pulse.tick(32);
    }
    std::vector<std::pair<i64, Store>> result;
    for (auto& [level, part] : parts) result.emplace_back(level, finished(std::move(part)));
    return result;
}

std::vector<Store> split(const Store& store, const std::vector<bool>& chosen, Monomials& heads) {
    const Layout& layout = store.layout();
    std::vector<Store> parts;
    std::vector<Field> fields;
    for (u32 v = 0; v < layout.variables && !layout.listed(); v++)
        if (chosen[v]) fields.push_back(layout.field(v));
    Buffer<i64> head(store.keys.max_length()), rest(head.size());
    with_keys(layout, [&](auto keys) {
        Table<decltype(keys)> table(keys, layout, 8);
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++) {
            const i64* key = keys.at(store.keys, i);
            size_t length = 0;
            if constexpr (decltype(keys)::fixed) {
                length = keys.words;
                std::fill_n(head.data(), length, 0);
                for (const Field& at : fields) head[at.word] += at.place(at.read(key[at.word]));
                for (size_t w = 0; w < length; w++) rest[w] = key[w] - head[w];
            } else {
                size_t others = 0;
                for (; *key; key++)
                    (chosen[listed_entry(*key).variable] ? head[length++] : rest[others++]) = *key;
                head[length++] = rest[others] = 0;
            }
            size_t group = table.insert(head.data(), length);
            if (group == parts.size()) parts.push_back(store.blank());
            keys.push(parts[group].keys, rest.data());
            parts[group].coeffs.push_from(store.coeffs, i);
            pulse.tick(32);
        }
        heads = std::move(table.monomials);
    });
    for (Store& part : parts) part = finished(std::move(part));
    return parts;
}

Store derive(const Store& source, u32 variable) {
    Store inverse(Layout::packed(1, 1), false, 1);
    inverse.keys.encode([](auto put) { put(0, -1); });
    inverse.coeffs.push(i64(1));
    const Operand both[] = {{&source, nullptr}, {&inverse, &variable}};
    auto [layout, reach] = common_layout(both, 2, source.layout().variables, true);
    Store out(layout, source.real(), reach);
    out.denominator = source.denominator;
    out.reserve(source.size());
    if (derive_words(source, variable, out)) return finished(std::move(out));

    Store store = align(both[0], layout, source.real()), step = align(both[1], layout, false);
    Buffer<i64> exponents = degrees(store.keys, {{variable, 1}}), key(store.keys.max_length() + 2);
    with_keys(layout, [&](auto keys) {
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++) {
            i64 exponent = exponents[i], word = store.coeffs.words[i];
            if (!exponent) continue;
            if (store.real())
                out.coeffs.push(read_float(word) * double(exponent));
            else if (is_small(word))
                out.coeffs.push(i128(word) * exponent);
            else
                out.coeffs.push_product(store.coeffs.integer(i), Int(exponent));
            keys.add(keys.at(store.keys, i), step.keys[0], key.data());
            keys.push(out.keys, key.data());
            pulse.tick(16);
        }
    });
    return finished(std::move(out));
}

Store meet(const Operand& left, const Operand& right, u32 variables) {
    const Operand both[] = {left, right};
    Layout layout = common_layout(both, 2, variables, false).first;
    Store out(Layout::packed(0, 0), left.store->real() || right.store->real(), 0);
    Store a = align(left, layout, out.real()), b = align(right, layout, out.real());
    if (a.size() > b.size()) std::swap(a, b);
    out.denominator = a.denominator * b.denominator;
    Buffer<i64> inverse(a.keys.max_length());
    auto run = [&](auto keys, auto sum) {
        typename decltype(sum)::Cell cell{};
        Pulse pulse;
        // The inverses of a's monomials descend, so each search gallops down from the last.
        size_t high = b.size();
        for (size_t i = 0; i < a.size() && high; i++) {
            a.keys.invert(i, inverse.data());
            auto above = [&](size_t j) { return keys.less(inverse.data(), keys.at(b.keys, j)); };
            size_t step = 1;
            for (; step <= high && above(high - step); step *= 2) high -= step;
            for (step /= 2; step; step /= 2)
                if (step <= high && above(high - step)) high -= step;
            if (high && keys.equal(inverse.data(), keys.at(b.keys, high - 1)))
                sum.add(cell, a.coeffs.words[i], b.coeffs.words[high - 1]);
            pulse.tick(16 + sum.effort());
        }
        if (sum.emit(cell, out.coeffs)) out.keys.words.push(0);
    };
    with_keys(layout,
              [&](auto keys) { out.real() ? run(keys, FloatSum{}) : run(keys, BigSum(a.coeffs, b.coeffs)); });
    return finished(std::move(out));
}

}  // namespace mvp
