// For truncated products: finds the items whose degrees fit, without looking at the others.
//
// A "ladder" is a list of items sorted by degree, and a "rung" a place in it. With the degrees
// 2, 0, 5, 1 the rungs hold the items 1, 3, 0, 2, and those that fit a room of 1 are the first two.
#pragma once

#include "store/sort.hpp"
#include "store/store.hpp"

namespace mvp {

// Item i's degree under rule r is values[i * rules + r].
struct Degrees {
    size_t rules = 0;
    Buffer<i64> values;

    size_t size() const { return rules ? values.size() / rules : 0; }
    Range range(size_t rule) const;
    const i64* operator[](size_t i) const { return values.data() + i * rules; }
};
Degrees degrees(const Monomials& monomials, const Rules& rules);

// The rules that some pair of terms breaks, and each operand's degrees under them.
struct Bounds {
    Rules rules;
    Degrees a, b;
};
// Drops the terms of a and b, which are not empty, that are in no pair that obeys the rules.
Bounds prune(Store& a, Store& b, const Rules& rules);

// Sorts each group of items by its degrees under the first rule, then the second, and so on. The
// items that fit some room are then a prefix under each rule in turn, which makes a trie.
class Ladder {
  public:
    Buffer<u32> order;  // the item on each rung
    Degrees sorted;     // the degrees on each rung

    Ladder() = default;
    // Group g is the items from starts[g] up to starts[g + 1]. There is at least one rule.
    Ladder(const Degrees& degrees, const std::vector<u32>& starts);

    // Calls visit(rung) for the rungs of the group [begin, end) with no degree above `room`.
    template <class F>
    MVP_INLINE void walk(size_t begin, size_t end, const i64* room, F&& visit) const {
        if (sorted.rules > 1) return descend(begin, end, 0, room, visit);
        for (; begin < end && sorted.values[begin] <= *room; begin++) visit(begin);
    }

  private:
    void find_runs(size_t begin, size_t end);

    template <class F>
    void descend(size_t begin, size_t end, size_t rule, const i64* room, F& visit) const {
        // The last run under each rule goes on in this frame, so the depth stays small.
        while (begin < end && sorted[begin][rule] <= room[rule]) {
            const size_t stop = run_ends_[begin * sorted.rules + rule];
            if (rule + 1 == sorted.rules) {
                visit(begin++);
            } else if (stop == end) {
                rule++;
            } else {
                descend(begin, stop, rule + 1, room, visit);
                begin = stop;
            }
        }
    }

    Buffer<u32> run_ends_;  // for each rung and rule: the next rung that differs up to that rule
};

}  // namespace mvp
