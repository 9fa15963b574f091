// A stable sort that profits from the sorted runs which sums and products leave.
#pragma once

#include "store/monomials.hpp"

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
        find_runs(less);
        merge_runs(less);
    }

    void sort_by_key() {
        sort_by_words(by_key, 1, [](const Item& item, size_t) { return item.key; });
    }

    // Leaves the indices of the monomials, in ascending order of key, as the items' payloads.
    template <class Keys>
    void sort_monomials(const Keys& keys, const Monomials& monomials) {
        items.resize(monomials.size());
        in_slices(items.size(), [&](size_t i, size_t stop) {
            for (; i < stop; i++) items[i] = {*keys.at(monomials, i), i};
        });
        if constexpr (std::is_same_v<Keys, OneWord>) return sort_by_key();
        auto less = [&](const Item& a, const Item& b) {
            if (a.key != b.key) return a.key < b.key;
            return keys.less(keys.at(monomials, a.payload), keys.at(monomials, b.payload));
        };
        auto word = [&](const Item& item, size_t k) { return keys.at(monomials, item.payload)[k]; };
        // With many words, most are zero, and tell few keys apart.
        const size_t words = monomials.layout.words;
        if (Keys::fixed && words <= 16)
            sort_by_words(less, words, word);
        else
            sort(less);
    }

  private:
    static constexpr auto by_key = [](const Item& a, const Item& b) { return a.key < b.key; };
    static constexpr size_t FEW = 16;  // items that insertion sorts faster than another pass

    // word(item, k) is the k-th of the words of an item's key.
    template <class Less, class Word>
    void sort_by_words(Less less, size_t words, Word word) {
        // Three rounds of merging cost about what a distribution does.
        if (find_runs(less) <= 8) return merge_runs(less);
        spare_.resize(items.size());
        bounds_.clear();
        distribute(0, items.size(), 0, words, word);
        in_slices(items.size(), [&, data = items.data()](size_t begin, size_t end) {
            for (size_t i = std::max<size_t>(begin, 1); i < end; i++) {
                if (!less(data[i], data[i - 1])) continue;
                const Item item = data[i];
                size_t j = i;
                do data[j] = data[j - 1];
                while (--j && less(item, data[j - 1]));
                data[j] = item;
            }
        });
    }

    template <class F>
    MVP_INLINE static void each(Item* first, Item* last, F&& visit) {
        in_slices(size_t(last - first), [&](size_t i, size_t stop) {
            for (; i < stop; i++) visit(first[i]);
        });
    }

    // Deals items into buckets by the leading bits of their keys, until none is FEW places out.
    template <class Word>
    void distribute(size_t begin, size_t end, size_t depth, size_t words, Word& word) {
        Item *first = items.data() + begin, *last = items.data() + end, *out = spare_.data() + begin;
        i64 low = INT64_MAX, high = INT64_MIN;
        each(first, last, [&](const Item& item) {
            low = std::min(low, item.key);
            high = std::max(high, item.key);
        });
        if (low == high) {
            if (depth + 1 == words) return;
            each(first, last, [&](Item& item) { item.key = word(item, depth + 1); });
            distribute(begin, end, depth + 1, words, word);
            for (size_t i = begin; i < end; i++) items[i].key = low;
            return;
        }
        // Past the cache, few buckets at a time are quicker.
        const int bits = end - begin > (1 << 16) ? 11 : bit_length(end - begin) + 1;
        const int shift = std::max(bit_length(u64(high) - u64(low)) - bits, 0);
        const size_t base = bounds_.size();
        size_t buckets = 0, largest = 0;
        auto count = [&](auto bucket) {
            bounds_.resize(base);
            size_t* places = bounds_.extend(buckets = bucket(high) + 1);
            std::fill_n(places, buckets, 0);
            each(first, last, [&](const Item& item) { places[bucket(item.key)]++; });
        };
        auto deal = [&](auto bucket) {
            size_t* places = &bounds_[base];
            for (size_t k = 0, total = 0; k < buckets; k++) {
                largest = std::max(largest, places[k]);
                total += std::exchange(places[k], total);
            }
            each(first, last, [&](const Item& item) { out[places[bucket(item.key)]++] = item; });
        };
        auto linear = [=](i64 key) { return size_t((u64(key) - u64(low)) >> shift); };
        // Keys with few nonzero exponents crowd at the low end. Those go by their leading one.
        const int differing = bit_length(u64(low ^ high)), fine = std::max(bits - 6, 0);
        const u64 prefix = differing < 64 ? u64(low) >> differing << differing : u64(low);
        auto logarithmic = [=](i64 key) {
            const int dropped = std::max(bit_length(u64(key) - prefix) - fine - 1, 0);
            return (size_t(dropped) << fine) + size_t((u64(key) - prefix) >> dropped);
        };
        count(linear);
        if (4 * bounds_[base] > end - begin && shift && logarithmic(low) < logarithmic(high)) {
            count(logarithmic);
            deal(logarithmic);
        } else {
            deal(linear);
        }
        if (end - begin == items.size())
            items.swap(spare_);
        else
            std::copy(out, out + (end - begin), first);
        pulse_.tick(8 * (end - begin));
        for (size_t k = 0; largest > FEW && k < buckets; k++) {
            const size_t start = k ? bounds_[base + k - 1] : 0, stop = bounds_[base + k];
            if (stop - start > FEW) distribute(begin + start, begin + stop, depth, words, word);
        }
        bounds_.resize(base);
    }

    template <class Less>
    size_t find_runs(Less& less) {
        bounds_.clear();
        bounds_.push(0);
        in_slices(items.size(), [&](size_t begin, size_t end) {
            size_t *bound = bounds_.spare(end - begin), found = 0;
            for (size_t i = std::max<size_t>(begin, 1); i < end; i++) {
                bound[found] = i;
                found += less(items[i], items[i - 1]);
            }
            bounds_.commit(found);
        });
        bounds_.push(items.size());
        return bounds_.size() - 1;
    }

    template <class Less>
    void merge_runs(Less& less) {
        const size_t count = items.size();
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

    // Works from both ends at once and without branches: the two chains overlap in the processor.
    template <class Less>
    MVP_INLINE void merge(const Item* in, Item* out, size_t begin, size_t middle, size_t end, Less& less) {
        size_t a = begin, b = middle, a_end = middle, b_end = end;
        while (size_t steps = std::min({a_end - a, b_end - b, size_t(1) << 16}) / 2) {
            pulse_.tick(8 * steps);
            while (steps--) {
                bool second = less(in[b], in[a]);
                out[begin++] = in[second ? b : a];
                b += second;
                a += !second;
                bool first = less(in[b_end - 1], in[a_end - 1]);
                out[--end] = in[(first ? a_end : b_end) - 1];
                a_end -= first;
                b_end -= !first;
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
