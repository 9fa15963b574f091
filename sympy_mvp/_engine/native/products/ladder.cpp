#include "products/ladder.hpp"

namespace mvp {

Range Degrees::range(size_t rule) const {
    Range all{INT64_MAX, INT64_MIN};
    for (size_t at = rule; at < values.size(); at += rules)
        all = {std::min(all.low, values[at]), std::max(all.high, values[at])};
    return all;
}

Degrees degrees(const Monomials& monomials, const Rules& rules) {
    if (rules.size() == 1) return {1, degrees(monomials, rules[0].weights)};
    Degrees all{rules.size(), Buffer<i64>(rules.size() * monomials.size())};
    for (size_t r = 0; r < rules.size(); r++) {
        Buffer<i64> column = degrees(monomials, rules[r].weights);
        for (size_t i = 0; i < column.size(); i++) all.values[i * all.rules + r] = column[i];
        poll();
    }
    return all;
}

Ladder::Ladder(const Degrees& degrees, const std::vector<u32>& starts) : order(starts.back()) {
    const size_t rules = sorted.rules = degrees.rules;
    sorted.values.resize(order.size() * rules);
    if (rules > 1) run_ends_.resize(sorted.values.size());
    Sorter sorter;
    for (size_t g = 0; g + 1 < starts.size(); g++) {
        const size_t begin = starts[g], end = starts[g + 1];
        sorter.items.resize(end - begin);
        for (size_t i = begin; i < end; i++) sorter.items[i - begin] = {rules ? *degrees[i] : 0, i};
        if (rules == 1) sorter.sort_by_key();
        if (rules > 1) {
            sorter.sort([&](const Item& a, const Item& b) {
                const i64 *x = degrees[a.payload], *y = degrees[b.payload];
                return std::lexicographical_compare(x, x + rules, y, y + rules);
            });
        }
        for (size_t rung = end; rung-- > begin;) {
            size_t item = order[rung] = u32(sorter.items[rung - begin].payload);
            bool same = rung + 1 < end;
            for (size_t r = 0, at = rung * rules; r < rules; r++, at++) {
                sorted.values[at] = degrees[item][r];
                if (rules == 1) break;
                same = same && sorted.values[at] == sorted.values[at + rules];
                run_ends_[at] = same ? run_ends_[at + rules] : u32(rung + 1);
            }
        }
    }
}

}  // namespace mvp
