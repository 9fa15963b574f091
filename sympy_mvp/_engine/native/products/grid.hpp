// Numbers the monomials of a product by mixed radix, so that multiplying them adds their numbers.
#pragma once

#include <optional>

#include "products/ladder.hpp"
#include "products/product.hpp"

namespace mvp {

class Grid {
  public:
    struct Axis {
        u32 variable;
        i64 stride;  // the exponents of each operand differ by multiples of it
        i64 low_a, low_b;
        u64 size;
    };
    std::vector<Axis> axes;  // most significant first
    u64 cells = 1;
    Buffer<u64> a, b;  // the cell of each term, ascending

    // Nothing if the keys are listed or there would be over 2^60 cells. Under rules, the grid holds
    // only the pairs that obey them, and each term must be part of such a pair's bounding box.
    static std::optional<Grid> of_product(const Product& product);
    // A grid just large enough for `a`, in which key() gives the monomials of a / b.
    static std::optional<Grid> of_quotient(const Store& a, const Store& b);

    void key(u64 cell, i64* out) const;
    // What cell k adds to a key, for each k < count, where count is a product of the last sizes.
    Buffer<i64> key_offsets(u64 count) const;

  private:
    static std::optional<Grid> fit(const Store& a, const Store& b, const Rules& rules, bool quotient);
    Buffer<u64> locate(const Store& store, i64 Axis::* low) const;

    // Unsigned, because keys of cells that hold no term may wrap round.
    std::vector<u64> origin_, steps_;
};

// The terms of an operand, grouped by cell / span.
struct Chunks {
    std::vector<u32> starts;  // one more than there are chunks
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

// For each chunk of the result, the pairs of chunks that feed it, in ascending order of a's.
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

    // One chunk of the result, whose touched cells lie from `first` to `last`.
    class Target {
      public:
        size_t first = ~size_t(0), last = 0;

        template <class F>
        MVP_INLINE void for_each_pair(F&& visit) const {
            for (const Item* item = begin_; item < end_; item++) visit(pair(*item));
        }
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
        for (const Item *item = &pairs_[task_starts_[task]], *end = pairs_.data() + task_starts_[task + 1];
             item < end;) {
            Target target = next_target(item, end, key.data());
            item = target.end_;
            visit(target);
        }
    }

  private:
    static Pair pair(const Item& item) { return {u32(item.payload >> 32), u32(item.payload)}; }
    Target next_target(const Item* begin, const Item* end, i64* key) const;

    size_t words_;
    Buffer<Item> pairs_;  // keyed by the lead of the result's chunk
    std::vector<size_t> task_starts_;
    Buffer<i64> offsets_;
};

// Chunks of `span` cells; `nanoseconds` is the dispatcher's estimate, which sizes the thread team.
void multiply_by_chunks(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out);

// Terms at most RUN_GAP cells apart are in one run.
constexpr u64 RUN_GAP = 3;
struct RunCount {
    size_t runs, cells;
};
RunCount count_runs(const Buffer<u64>& cells);
void multiply_by_rows(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out);

// Terms in up to TILE consecutive cells are multiplied as a block, in registers.
constexpr size_t TILE = 4;
size_t count_tiles(const Buffer<u64>& cells);
// How many primes the residues need, or 0 if there are not enough.
size_t count_primes(const Product& product);
void multiply_by_residues(const Product& product, const Grid& grid, u64 span, bool tiled, double nanoseconds,
                          Store& out);

void multiply_by_kronecker(const Product& product, const Grid& grid, Store& out);
// A guess at a / b, which is right if that is exact and its coefficients have under `bits` bits.
void divide_by_kronecker(const Store& a, const Store& b, const Grid& grid, size_t bits, Store& out);

}  // namespace mvp
