// Each order is had by writing other keys for the terms, which sort in it, and sorting those.
#include "operations/listing.hpp"

#include "store/sort.hpp"

namespace mvp {
namespace {

Buffer<i64> ascending(const Monomials& keys) {
    Sorter sorter;
    with_keys(keys.layout, [&](const auto& operations) { sorter.sort_monomials(operations, keys); });
    Buffer<i64> order(keys.size());
    in_slices(order.size(), [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) order[i] = i64(sorter.items[i].payload);
    });
    return order;
}

Layout listed_layout(u32 variables) {
    Layout layout;
    layout.variables = variables;
    layout.words = 0;
    return layout;
}

// A variable that a term lacks sorts after every exponent if a later variable follows, as in
// x^9 < y, and before every exponent if the term has ended, as in x < x y^-9.
Monomials packed_pairs(const Store& store) {
    const u32 variables = store.layout().variables;
    const i64 beyond = store.reach + 1;
    Monomials keys(Layout::packed(variables, beyond));
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        keys.encode([&](auto put) {
            u32 next = 0;
            store.layout().decode(store.keys[i], [&](u32 variable, i64 exponent) {
                while (next < variable) put(next++, beyond);
                put(next++, exponent);
            });
            while (next < variables) put(next++, -beyond);
        });
        pulse.tick(4 * variables);
    }
    return keys;
}

// A word for each pair, with the variable in its high bits. The closing zero sorts before all.
Monomials listed_pairs(const Store& store) {
    Monomials keys(listed_layout(store.layout().variables));
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        keys.starts.push(keys.words.size());
        store.layout().decode(store.keys[i], [&](u32 variable, i64 exponent) {
            keys.words.push((i64(variable + 1) << EXPONENT_BITS) + exponent);
        });
        keys.words.push(0);
        pulse.tick(32);
    }
    return keys;
}

}  // namespace

Buffer<i64> order_by_pairs(const Store& store) {
    return ascending(store.layout().listed() ? listed_pairs(store) : packed_pairs(store));
}

Buffer<i64> order_by_exponents(const Store& store, const std::vector<u32>& ranks, bool graded,
                               bool reversed) {
    Monomials keys(listed_layout(store.layout().variables));
    std::vector<Entry> entries;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        i64 degree = 0;
        entries.clear();
        store.layout().decode(store.keys[i], [&](u32 variable, i64 exponent) {
            entries.push_back({ranks[variable], reversed ? exponent : -exponent});
            degree += exponent;
        });
        std::sort(entries.begin(), entries.end(),
                  [](const Entry& a, const Entry& b) { return a.variable < b.variable; });
        keys.starts.push(keys.words.size());
        if (graded) keys.words.push(1 - 2 * degree);  // odd, since a zero would end the key
        for (const Entry& entry : entries) keys.words.push(listed_word(entry.variable, entry.exponent));
        keys.words.push(0);
        pulse.tick(64);
    }
    return ascending(keys);
}

// Works in halves of limbs and nine digits at a time, so that every division is by a constant.
void append_digits(std::string& text, const Int& value) {
    constexpr u64 BILLION = 1'000'000'000;
    u32 halves[2 * DECIMAL_LIMBS];
    size_t count = 0;
    for (size_t k = 0; k < value.size; k++) {
        halves[count++] = u32(value.limbs()[k]);
        halves[count++] = u32(value.limbs()[k] >> 32);
    }
    char digits[20 * DECIMAL_LIMBS + 18];
    char* const end = digits + sizeof digits;
    char* first = end;
    do {
        u64 rest = 0;
        for (size_t k = count; k-- > 0;) {
            rest = rest << 32 | halves[k];
            halves[k] = u32(rest / BILLION);
            rest %= BILLION;
        }
        for (int place = 0; place < 9; place++) {
            *--first = char('0' + rest % 10);
            rest /= 10;
        }
        while (count && !halves[count - 1]) count--;
    } while (count);
    while (first + 1 < end && *first == '0') first++;
    text.append(first, end);
}

}  // namespace mvp
