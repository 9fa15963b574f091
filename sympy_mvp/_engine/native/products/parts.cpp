#include "products/parts.hpp"

#include <numeric>

#include "store/key.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

// `last` is the field of the head's last variable.
MVP_INLINE void cut_key(const i64* key, size_t words, const Field& last, i64* head, i64* tail) {
    for (size_t w = 0; w < words; w++) tail[w] = w > last.word ? key[w] : 0;
    if (last.shift) {
        // The fields are signed, so the lower ones are the sign extension of their bits.
        const int spare = 64 - int(last.shift);
        tail[last.word] = i64(u64(key[last.word]) << spare) >> spare;
    }
    for (size_t w = 0; w < words; w++) head[w] = key[w] - tail[w];
}

}  // namespace

Parts::Parts(const Monomials& found, Buffer<u32>& numbers, const Weights& weights) : keys(found.layout) {
    Sorter sorter;
    with_keys(keys.layout, [&](auto kind) { sorter.sort_monomials(kind, found); });
    Buffer<u32> renumbered(found.size());
    keys.words.reserve(found.words.size());
    for (size_t k = 0; k < renumbered.size(); k++) {
        renumbered[sorter.items[k].payload] = u32(k);
        keys.push_from(found, sorter.items[k].payload);
    }
    for (u32& number : numbers) number = renumbered[number];

    Degrees all{1, degrees(keys, weights)};
    ranked = std::move(Ladder(all, {0, u32(renumbered.size())}).order);
    degree = std::move(all.values);
    least = degree[ranked[0]];
    rank.resize(ranked.size());
    for (u32 k = 0; k < size(); k++) {
        degree[k] -= least;
        rank[ranked[k]] = k;
    }
}

void Parts::set_room(i64 room) {
    within.assign(size_t(room + 1), 0);
    for (i64 d : degree)
        if (d <= room) within[size_t(d)]++;
    std::partial_sum(within.begin(), within.end(), within.begin());
}

std::vector<Buffer<u32>> Parts::lists() const {
    std::vector<Buffer<u32>> all(within.size());
    Pulse pulse;
    for (size_t used = 0; used < all.size(); used++) {
        all[used].reserve(beside(i64(used)));
        for (u32 k = 0; k < size(); k++)
            if (size_t(degree[k]) + used < all.size()) all[used].push(k);
        pulse.tick(size());
    }
    return all;
}

Cut::Cut(const Store& store, const Weights& weights) : head_of(store.size()), tail_of(store.size()) {
    const Layout& layout = store.layout();
    const Field last = layout.field(layout.variables / 2 - 1);
    with_keys(layout, [&](auto keys) {
        using Keys = decltype(keys);
        // Equal heads are neighbours, since the terms are sorted. Tails need a table.
        Monomials found(layout);
        u32 count = 0;
        Table<Keys> table(keys, layout, std::min<size_t>(store.size(), 4096));
        Buffer<i64> head(layout.words), tail(layout.words);
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++) {
            cut_key(keys.at(store.keys, i), layout.words, last, head.data(), tail.data());
            if (!count || !keys.equal(head.data(), keys.at(found, count - 1))) {
                keys.push(found, head.data());
                count++;
            }
            head_of[i] = count - 1;
            tail_of[i] = u32(table.insert(tail.data(), layout.words));
            pulse.tick(8);
        }
        heads = Parts(found, head_of, weights);
        tails = Parts(table.monomials, tail_of, weights);
    });
}

PartProducts::PartProducts(const Parts& a, const Parts& b, const Weights& weights) {
    const Layout& layout = a.keys.layout;
    with_keys(layout, [&](auto keys) {
        Table<decltype(keys)> table(keys, layout, a.size() + b.size());
        Key<decltype(keys)> key(layout.words);
        Pulse pulse;
        for (size_t i = 0; i < a.size(); i++) {
            const size_t count = b.beside(a.degree[i]);
            starts.push(numbers.size());
            u32* number = numbers.extend(count);
            for (size_t j = 0; j < count; j++) {
                keys.add(keys.at(a.keys, i), keys.at(b.keys, b.ranked[j]), key);
                number[j] = u32(table.insert(key, layout.words));
            }
            pulse.tick(8 * count);
        }
        parts = Parts(table.monomials, numbers, weights);
    });
    parts.set_room(i64(a.within.size()) - 1);
}

}  // namespace mvp
