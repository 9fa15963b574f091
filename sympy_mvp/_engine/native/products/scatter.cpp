// Scattered exponents, in any layout: add up the pairs in a hash table, and sort its keys.
//
// For (x + y) (x - y), the pairs arrive as -y^2, x y, -x y, x^2. The table ends as
// {y^2: -1, x y: 0, x^2: 1}, and its nonzero sums are the result. A full product goes a window at
// a time (windows.hpp). with_sum() chooses a sum that cannot overflow.
#include "products/gather.hpp"
#include "products/plan.hpp"
#include "products/windows.hpp"
#include "store/key.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double SETUP = 1000;
constexpr double PER_PAIR = 4, PER_PAIR_AND_WORD = 2;     // hashing
constexpr double PER_TERM = 30, PER_TERM_AND_WORD = 6;    // sorting and writing packed keys
constexpr double PER_LISTED_TERM = 10, PER_MERGING = 12;  // the same for listed ones
constexpr double LISTED_WORDS = 8;                        // what a listed key counts as

// The sums of some pairs, by key.
template <class Keys, class Sum>
class Collector {
  public:
    Collector(const Product& product, const Keys& keys, const Sum& sum, size_t expected)
        : keys_(keys), sum_(sum), table_(keys, product.layout(), expected) {}

    MVP_INLINE void add(const i64* key, size_t length, i64 row_word, i64 column_word) {
        const size_t number = table_.insert(key, length);
        if (number == cells_.size()) cells_.push({});
        waiting_[count_++] = {number, row_word, column_word};
        if (count_ == BATCH) add_waiting();
    }
    size_t effort() const { return 16 + sum_.effort(); }

    // Appends the sums in order, and forgets them.
    void emit(Store& out) {
        add_waiting();
        sorter_.sort_monomials(keys_, table_.monomials);
        Pulse pulse;
        for (const Item& item : sorter_.items) {
            if (sum_.emit(cells_[item.payload], out.coeffs))
                keys_.push(out.keys, keys_.at(table_.monomials, item.payload));
            pulse.tick(16);
        }
        table_.clear();
        cells_.clear();
        sum_.recycle();
    }

  private:
    // Pairs are looked up a batch at a time, and then added. Where the two alternate, a lookup may
    // have to wait until the address of the sum before it is known.
    static constexpr size_t BATCH = 128;
    struct Waiting {
        size_t number;
        i64 row_word, column_word;
    };

    MVP_NOINLINE void add_waiting() {
        const Waiting* end = waiting_ + std::exchange(count_, 0);
        for (const Waiting* pair = waiting_; pair < end; pair++)
            sum_.add(cells_[pair->number], pair->row_word, pair->column_word);
    }

    Waiting waiting_[BATCH];
    size_t count_ = 0;
    const Keys keys_;
    Sum sum_;
    Table<Keys> table_;
    Buffer<typename Sum::Cell> cells_;
    Sorter sorter_;
};

// The least key of each window but the first.
template <class Keys>
Monomials window_limits(const Product& product, const Keys& keys, const Windows& windows) {
    Monomials limits(product.layout());
    if (windows.count == 1) return limits;
    const Monomials sample = sample_keys(product, windows.count * Windows::OVERSAMPLING);
    Sorter sorter;
    sorter.sort_monomials(keys, sample);
    for (size_t w = 1; w < windows.count; w++)
        limits.push_from(sample, sorter.items[w * Windows::OVERSAMPLING].payload);
    return limits;
}

template <class Keys, class Sum>
class Worker {
  public:
    Worker(const Product& product, const Keys& keys, const Sum& sum, const Windows& windows,
           const Monomials& limits)
        : product_(product),
          keys_(keys),
          windows_(windows),
          limits_(limits),
          key_length_(product.key_length()),
          collector_(product, keys, sum, size_t(std::min(product.pairs(), 4096.0))),
          cursors_(product.rows().size(), 0) {}

    void run(size_t task, Store& out) {
        if (next_window_ != windows_.first(task)) skip_to(windows_.first(task));
        for (; next_window_ < windows_.first(task + 1); next_window_++) {
            add_pairs_below(next_window_ + 1 < windows_.count ? limits_[next_window_] : nullptr);
            collector_.emit(out);
        }
    }

  private:
    void skip_to(size_t window) {
        const Store &a = product_.rows(), &b = product_.columns();
        Key<Keys> key(key_length_);
        for (size_t i = 0; i < a.size(); i++) {
            cursors_[i] = u32(skip_columns(cursors_[i], b.size(), [&](size_t j) {
                keys_.add(keys_.at(a.keys, i), keys_.at(b.keys, j), key);
                return keys_.less(key, limits_[window - 1]);
            }));
        }
        next_window_ = window;
    }

    // The last window has no limit.
    void add_pairs_below(const i64* limit) {
        const Store &a = product_.rows(), &b = product_.columns();
        Key<Keys> key(key_length_);
        for (size_t step = 0; step < a.size(); step++) {
            const size_t i = product_.row(step);
            const i64* row_key = keys_.at(a.keys, i);
            const i64 row_word = a.coeffs.words[i];
            size_t j = cursors_[i];
            for (; j < b.size(); j++) {
                const size_t length = keys_.add(row_key, keys_.at(b.keys, j), key);
                if (limit && !keys_.less(key, limit)) break;
                collector_.add(key, length, row_word, b.coeffs.words[j]);
            }
            pulse_.tick((1 + j - cursors_[i]) * collector_.effort());
            cursors_[i] = u32(j);
        }
    }

    const Product& product_;
    const Keys keys_;
    const Windows& windows_;
    const Monomials& limits_;
    const size_t key_length_;
    Collector<Keys, Sum> collector_;
    Buffer<u32> cursors_;  // for each row, its first column in the next window
    size_t next_window_ = 0;
    Pulse pulse_;
};

template <class Keys, class Sum>
void scatter_all(const Forecast& forecast, const Keys& keys, const Sum& sum, double cost, Store& out) {
    // What must fit the cache is the terms of a window, which may be far fewer than its pairs.
    const double repeats = std::clamp(forecast.pairs / forecast.terms / 4, 1.0, 8.0);
    const Product& product = forecast.product;
    const Windows windows(product, 8 * repeats, 4096 * repeats);
    const Monomials limits = window_limits(product, keys, windows);
    gather<Worker<Keys, Sum>>(windows.tasks(), cost, out, product, keys, sum, windows, limits);
}

// Under rules each row takes only the columns that fit, which are not in the order of their keys.
template <class Keys, class Sum>
void scatter_bounded(const Product& product, const Keys& keys, const Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    const Degrees& row_degrees = product.swapped() ? product.b_degrees : product.a_degrees;
    const Ladder ladder(product.swapped() ? product.a_degrees : product.b_degrees, {0, u32(b.size())});
    Collector<Keys, Sum> collector(product, keys, sum, b.size());
    Key<Keys> key(product.key_length());
    Buffer<i64> room(product.rules.size());
    Pulse pulse;
    for (size_t step = 0; step < a.size(); step++) {
        const size_t i = product.row(step);
        for (size_t r = 0; r < room.size(); r++) room[r] = product.rules[r].limit - row_degrees[i][r];
        ladder.walk(0, b.size(), room.data(), [&](size_t rung) {
            const size_t j = ladder.order[rung];
            const size_t length = keys.add(keys.at(a.keys, i), keys.at(b.keys, j), key);
            collector.add(key, length, a.coeffs.words[i], b.coeffs.words[j]);
            pulse.tick(collector.effort());
        });
    }
    collector.emit(out);
}

void multiply_by_scatter(const Forecast& forecast, double cost, Store& out) {
    const Product& product = forecast.product;
    with_keys(out.layout(), [&](auto keys) {
        with_sum(product.rows(), product.columns(), product.bits, [&](auto sum) {
            if (product.rules.empty())
                scatter_all(forecast, keys, sum, cost, out);
            else
                scatter_bounded(product, keys, sum, out);
        });
    });
}

}  // namespace

Plan plan_scatter(const Forecast& forecast) {
    const Product& product = forecast.product;
    const bool listed = product.layout().listed();
    const double words = listed ? LISTED_WORDS : product.layout().words;
    const double per_pair = forecast.arithmetic + PER_PAIR + words * PER_PAIR_AND_WORD;
    const double per_term = listed ? PER_LISTED_TERM + PER_MERGING * std::log2(product.rows().size() + 1)
                                   : PER_TERM + words * PER_TERM_AND_WORD;
    const double cost = SETUP + forecast.pairs * per_pair + forecast.terms * per_term;
    return {cost, [&forecast, cost](Store& out) { multiply_by_scatter(forecast, cost, out); }};
}

}  // namespace mvp
