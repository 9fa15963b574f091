#include "products/ladder.hpp"

namespace mvp {
namespace {

// One operand while its terms are checked against one rule after another.
class Pruning {
  public:
    explicit Pruning(Store& store) : store_(store) {}

    // Gives the range of the degrees under the next rule.
    Range read(const Rule& rule) {
        latest_ = {1, degrees(store_.keys, rule.weights)};
        range_ = latest_.range(0);
        return range_;
    }
    void drop_above(i64 most) {
        if (range_.high <= most) return;
        if (keep_.empty()) keep_.assign(store_.size(), 1);
        for (size_t i = 0; i < keep_.size(); i++) keep_[i] &= latest_.values[i] <= most;
    }
    // Removes the dropped terms, and gives the degrees of the others.
    Degrees finish(const Rules& binding, bool is_latest_alone) {
        if (keep_.empty() && is_latest_alone) return std::move(latest_);
        if (!keep_.empty()) store_ = select(store_, keep_.data());
        return degrees(store_.keys, binding);
    }

  private:
    Store& store_;
    Degrees latest_;
    Range range_{};
    Buffer<unsigned char> keep_;  // empty while all are kept
};

}  // namespace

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

Bounds prune(Store& a, Store& b, const Rules& rules) {
    Bounds bounds;
    Pruning left(a), right(b);
    for (const Rule& rule : rules) {
        const Range in_a = left.read(rule), in_b = right.read(rule);
        if (in_a.high + in_b.high <= rule.limit) continue;
        bounds.rules.push_back(rule);
        left.drop_above(rule.limit - in_b.low);
        right.drop_above(rule.limit - in_a.low);
    }
    const bool has_one_rule = rules.size() == 1 && bounds.rules.size() == 1;
    bounds.a = left.finish(bounds.rules, has_one_rule);
    bounds.b = right.finish(bounds.rules, has_one_rule);
    return bounds;
}

Ladder::Ladder(const Degrees& degrees, const std::vector<u32>& starts) : order(starts.back()) {
    const size_t rules = degrees.rules;
    sorted = {rules, Buffer<i64>(order.size() * rules)};
    if (rules > 1) run_ends_.resize(sorted.values.size());
    auto by_all_degrees = [&](const Item& a, const Item& b) {
        const i64 *x = degrees[a.payload], *y = degrees[b.payload];
        return std::lexicographical_compare(x, x + rules, y, y + rules);
    };
    Sorter sorter;
    for (size_t g = 0; g + 1 < starts.size(); g++) {
        const size_t begin = starts[g], end = starts[g + 1];
        sorter.items.resize(end - begin);
        for (size_t i = begin; i < end; i++) sorter.items[i - begin] = {*degrees[i], i};
        if (rules == 1)
            sorter.sort_by_key();
        else
            sorter.sort(by_all_degrees);
        for (size_t rung = begin; rung < end; rung++) {
            const size_t item = sorter.items[rung - begin].payload;
            order[rung] = u32(item);
            for (size_t r = 0; r < rules; r++) sorted.values[rung * rules + r] = degrees[item][r];
        }
        if (rules > 1) find_runs(begin, end);
    }
}

void Ladder::find_runs(size_t begin, size_t end) {
    const size_t rules = sorted.rules;
    for (size_t rung = end; rung-- > begin;) {
        bool same_as_next = rung + 1 < end;
        for (size_t r = 0; r < rules; r++) {
            same_as_next = same_as_next && sorted[rung][r] == sorted[rung + 1][r];
            run_ends_[rung * rules + r] = same_as_next ? run_ends_[(rung + 1) * rules + r] : u32(rung + 1);
        }
    }
}

}  // namespace mvp
