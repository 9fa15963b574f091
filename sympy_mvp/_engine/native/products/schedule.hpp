// Cuts a product on a grid into pieces that fit the cache. Chunks, rows and residues all use it.
//
// A "span" is the number of cells in the grid's last few axes, and a "chunk" is the terms that agree
// on the other axes. With the span 3 in grid.hpp's example, a's chunks are those of x^0 and x^1, and
// b's those of x^0 and x^2. A chunk of the result is a "target". It is added up in an array of one
// span, from the pairs of chunks whose "leads", the cell over the span, add up to its own.
#pragma once

#include "products/grid.hpp"
#include "products/plan.hpp"

namespace mvp {

struct Chunks {
    std::vector<u32> starts;  // the first term of each, and then the number of terms
    std::vector<u64> leads;

    Chunks(const Buffer<u64>& cells, u64 span);
    size_t size() const { return leads.size(); }
    // The least degree in each chunk under each rule, given those of the terms.
    Degrees least(const Degrees& terms) const;
};

// One flag a cell, set where a sum has been touched.
class Marks {
  public:
    static constexpr unsigned char SET = 0xff;

    explicit Marks(size_t cells) : bytes_(cells + 128, 0) {}
    unsigned char* data() { return bytes_.data(); }

    // Calls visit(cell) for the marked cells from `first` to `last`, ascending, and clears them.
    template <class F>
    MVP_INLINE void drain(size_t first, size_t last, F&& visit) {
        for (size_t block = first & ~size_t(63); block <= last; block += 64) {
            u64 mask = top_bits(&bytes_[block]);
            if (!mask) continue;
            std::memset(&bytes_[block], 0, 64);
            for (; mask; mask &= mask - 1) visit(block + lowest_bit(mask));
        }
    }

  private:
    Buffer<unsigned char> bytes_;
};

// For each target, the pairs of chunks that feed it, in ascending order of a's.
class Schedule {
  public:
    struct Pair {
        u32 a, b;
    };
    const Grid& grid;
    const u64 span;
    const Chunks a, b;

    Schedule(const Product& product, const Grid& grid, u64 span);

    size_t tasks() const { return task_starts_.size() - 1; }

    class Target {
      public:
        size_t first = ~size_t(0), last = 0;  // the touched cells lie between these

        size_t pairs() const { return size_t(end_ - begin_); }
        MVP_INLINE Pair pair(size_t k) const { return pair_in(begin_[k]); }
        MVP_INLINE void push_key(size_t cell, Store& out) const {
            if (words_ == 1) return out.keys.words.push(i64(u64(*key_) + u64(offsets_[cell])));
            i64* key = out.keys.words.extend(words_);
            for (size_t w = 0; w < words_; w++) key[w] = i64(u64(key_[w]) + u64(offsets_[cell * words_ + w]));
        }

      private:
        friend Schedule;
        const Item *begin_, *end_;
        const i64 *key_, *offsets_;
        size_t words_;
    };

    template <class F>
    MVP_INLINE void for_each_target(size_t task, F&& visit) const {
        Buffer<i64> key(words_);
        const Item* item = pairs_.data() + task_starts_[task];
        const Item* end = pairs_.data() + task_starts_[task + 1];
        while (item < end) {
            const Target target = next_target(item, end, key.data());
            visit(target);
            item = target.end_;
        }
    }

  private:
    static Pair pair_in(const Item& item) { return {u32(item.payload >> 32), u32(item.payload)}; }
    void list_pairs(const Product& product);
    void cut_into_tasks();
    Target next_target(const Item* begin, const Item* end, i64* key) const;

    size_t words_;
    Buffer<Item> pairs_;  // keyed by the lead of their target
    std::vector<size_t> task_starts_;
    Buffer<i64> offsets_;
};

// Rows and residues take the terms in up to TILE consecutive cells as one block, a "tile".
constexpr size_t TILE = 4;
size_t count_tiles(const Buffer<u64>& cells);

// What a schedule with one span would be like.
struct Chunking {
    const Grid* grid;
    u64 span;
    double loops;  // times that a term meets a chunk of the other operand
    double cost;   // of the schedule itself, whatever runs on it
    double terms_per_target;

    // What the cache adds to the cost of touching a sum of so many bytes.
    double miss_cost(double sum_bytes) const;
};
// One for each span that is worth considering.
std::vector<Chunking> chunkings(const Forecast& forecast, const Grid& grid);

using ScheduledAlgorithm = void (*)(const Product&, const Schedule&, double cost, Store& out);

// The plan that runs an algorithm at the span for which cost_of(chunking) is least.
template <class CostOf>
Plan plan_best_span(const Product& product, const std::vector<Chunking>& options,
                    ScheduledAlgorithm algorithm, CostOf cost_of) {
    double least = INFINITY;
    const Chunking* best = nullptr;
    for (const Chunking& option : options) {
        const double cost = option.cost + cost_of(option);
        if (!(cost < least)) continue;
        least = cost;
        best = &option;
    }
    if (!best) return {};
    return {least, [&product, algorithm, least, grid = best->grid, span = best->span](Store& out) {
                algorithm(product, Schedule(product, *grid, span), least, out);
            }};
}

}  // namespace mvp
