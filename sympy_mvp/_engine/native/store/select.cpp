// Filtering and grouping terms.
#include <map>

#include "store/sums.hpp"
#include "store/table.hpp"

namespace mvp {

Store select(const Store& store, const unsigned char* keep) {
    Store out = store.blank();
    out.reserve(store.size() - std::count(keep, keep + store.size(), 0));
    with_keys(store.layout(), [&](auto keys) {
        in_slices(store.size(), [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++)
                if (keep[i]) {
                    keys.push(out.keys, keys.at(store.keys, i));
                    out.coeffs.push_from(store.coeffs, i);
                }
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

}  // namespace mvp
