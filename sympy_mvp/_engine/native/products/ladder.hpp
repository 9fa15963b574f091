// For truncated products: finds the items whose degrees fit, without looking at the others.
#pragma once

#include "store/sort.hpp"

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

// Sorts each group of items by its degrees under the first rule, then the second, and so on. The
// items that fit some room are then a prefix under each rule in turn, which makes a trie.
class Ladder {
  public:
    Buffer<u32> order;  // the item on each rung
    Degrees sorted;     // the degrees on each rung

    Ladder() = default;
    // Group g is the items from starts[g] up to starts[g + 1].
    Ladder(const Degrees& degrees, const std::vector<u32>& starts);

    // Calls visit(rung) for the rungs of the group [begin, end) with no degree above `room`.
    template <class F>
    MVP_INLINE void walk(size_t begin, size_t end, const i64* room, F&& visit) const {
        if (sorted.rules > 1) return descend(begin, end, 0, room, visit);
        for (; begin < end && (!sorted.rules || sorted.values[begin] <= *room); begin++) visit(begin);
    }

  private:
    template <class F>
    void descend(size_t begin, size_t end, size_t rule, const i64* room, F& visit) const {
        // The last run under each rule goes on in this frame, so the depth stays small.
        while (begin < end && sorted[begin][rule] <= room[rule]) {
            size_t stop = run_ends_[begin * sorted.rules + rule];
            if (rule + 1 == sorted.rules)
                visit(begin++);
            else if (stop == end)
                rule++;
            else
                descend(std::exchange(begin, stop), stop, rule + 1, room, visit);
        }
    }

    Buffer<u32> run_ends_;  // for each rung and rule: the next rung that differs up to that rule
};

}  // namespace mvp
