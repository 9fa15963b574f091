// A stable sort that profits from the sorted runs which sums and products leave.
#pragma once

#include "monomials.hpp"

namespace mvp {

struct Item {
    i64 key;  // the first word of the key
    u64 payload;
};

class Sorter {
  public:
    Buffer<Item> items;

    template <class Less>
    void sort(Less less) {
        size_t count = items.size();
        bounds_.clear();
        bounds_.push(0);
        in_slices(count, [&](size_t begin, size_t end) {
            size_t *bound = bounds_.spare(end - begin), found = 0;
            for (size_t i = std::max<size_t>(begin, 1); i < end; i++) {
                bound[found] = i;
                found += less(items[i], items[i - 1]);
            }
            bounds_.commit(found);
        });
        bounds_.push(count);
        for (size_t runs = bounds_.size() - 1; runs > 1; runs = (runs + 1) / 2) {
            spare_.resize(count);
            for (size_t r = 0; r < runs; r += 2) {
                size_t begin = bounds_[r], middle = bounds_[r + 1], end = bounds_[std::min(r + 2, runs)];
                merge(items.data(), spare_.data(), begin, middle, end, less);
                bounds_[r / 2] = begin;
            }
            bounds_[(runs + 1) / 2] = count;
            items.swap(spare_);
        }
    }

    void sort_by_key() {
        size_t count = items.size();
        if (count < 2) return;
        auto [least, most] = std::minmax_element(items.begin(), items.end(), by_key);
        i64 low = least->key;
        u64 span = u64(most->key) - u64(low);
        if (span > 4 * count) return sort(by_key);
        bounds_.assign(span + 2, 0);
        for (const Item& item : items) bounds_[item.key - low + 1]++;
        for (size_t k = 0; k <= span; k++) bounds_[k + 1] += bounds_[k];
        spare_.resize(count);
        in_slices(count, [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++) spare_[bounds_[items[i].key - low]++] = items[i];
        });
        items.swap(spare_);
    }

    // Leaves the indices of the monomials, in ascending order of key, as the items' payloads.
    template <class Keys>
    void sort_monomials(const Keys& keys, const Monomials& monomials) {
        items.resize(monomials.size());
        for (size_t i = 0; i < items.size(); i++) items[i] = {*keys.at(monomials, i), i};
        if constexpr (std::is_same_v<Keys, OneWord>) {
            sort_by_key();
        } else {
            sort([&](const Item& a, const Item& b) {
                if (a.key != b.key) return a.key < b.key;
                return keys.less(keys.at(monomials, a.payload), keys.at(monomials, b.payload));
            });
        }
    }

  private:
    static constexpr auto by_key = [](const Item& a, const Item& b) { return a.key < b.key; };

    // Works from both ends at once and without branches: the two chains overlap in the processor.
    template <class Less>
    MVP_INLINE void merge(const Item* in, Item* out, size_t begin, size_t middle, size_t end, Less& less) {
        size_t a = begin, b = middle, a_end = middle, b_end = end;
        while (size_t steps = std::min({a_end - a, b_end - b, size_t(1) << 16}) / 2) {
            pulse_.tick(8 * steps);
            while (steps--) {
                bool second = less(in[b], in[a]);
                out[begin++] = in[second ? b : a];
                b += second, a += !second;
                bool first = less(in[b_end - 1], in[a_end - 1]);
                out[--end] = in[(first ? a_end : b_end) - 1];
                a_end -= first, b_end -= !first;
            }
        }
        std::merge(in + a, in + a_end, in + b, in + b_end, out + begin, less);
        pulse_.tick(4 * (end - begin));
    }

    Buffer<Item> spare_;
    Buffer<size_t> bounds_;
    Pulse pulse_;
};

}  // namespace mvp
