// Scattered exponents, in any layout: add up the pairs in a hash table and sort its keys, or,
// where few pairs share a key, sort the pairs themselves.
// A full product is cut into windows of keys, so that table and sort stay in cache.
#include "products/product.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

template <class Keys, class Sum>
class Collector {
  public:
    Collector(const Product& product, const Keys& keys, const Sum& sum, size_t expected)
        : keys_(keys), sum_(sum), table_(keys, product.a.layout(), expected), key_(product.key_length()) {}

    // Adds the pair unless its key has reached `limit`, which may be null.
    MVP_INLINE bool add(const i64* row_key, i64 row_word, const Store& columns, size_t j, const i64* limit) {
        i64 word, *key = std::is_same_v<Keys, OneWord> ? &word : key_.data();
        size_t length = keys_.add(row_key, keys_.at(columns.keys, j), key);
        if (limit && !keys_.less(key, limit)) return false;
        size_t cell = table_.insert(key, length);
        if (cell == cells_.size()) cells_.push({});
        sum_.add(cells_[cell], row_word, columns.coeffs.words[j]);
        pulse_.tick(16 + sum_.effort());
        return true;
    }
    void emit(Store& out) {
        sorter_.sort_monomials(keys_, table_.monomials);
        for (const Item& item : sorter_.items) {
            if (sum_.emit(cells_[item.payload], out.coeffs))
                keys_.push(out.keys, keys_.at(table_.monomials, item.payload));
            pulse_.tick(16);
        }
        table_.clear(), cells_.clear(), sum_.recycle();
    }

  private:
    Keys keys_;
    Sum sum_;
    Table<Keys> table_;
    Buffer<typename Sum::Cell> cells_;
    Buffer<i64> key_;
    Sorter sorter_;
    Pulse pulse_;
};

// The same work without the table, for one-word keys.
template <class Sum>
class Lister {
  public:
    Lister(const Product&, OneWord, const Sum& sum, size_t) : sum_(sum) {}

    MVP_INLINE bool add(const i64* row_key, i64 row_word, const Store& columns, size_t j, const i64* limit) {
        const i64 key = *row_key + columns.keys.words[j];
        if (limit && key >= *limit) return false;
        sorter_.items.push({key, words_.size()});
        words_.push({row_word, columns.coeffs.words[j]});
        return true;
    }
    void emit(Store& out) {
        sorter_.sort_by_key();
        typename Sum::Cell cell{};
        for (const Item *item = sorter_.items.begin(), *end = sorter_.items.end(); item < end; item++) {
            sum_.add(cell, words_[item->payload].row, words_[item->payload].column);
            pulse_.tick(24 + sum_.effort());
            if (item + 1 < end && item[1].key == item->key) continue;
            if (sum_.emit(cell, out.coeffs)) out.keys.words.push(item->key);
            sum_.recycle();
        }
        sorter_.items.clear(), words_.clear();
    }

  private:
    struct Words {
        i64 row, column;
    };
    Sum sum_;
    Sorter sorter_;
    Buffer<Words> words_;
    Pulse pulse_;
};

// Keys that cut the pairs into about so many equal windows.
template <class Keys>
Monomials window_limits(const Product& product, const Keys& keys, size_t windows) {
    constexpr size_t OVERSAMPLING = 8;
    Monomials limits(product.a.layout());
    if (windows < 2) return limits;
    Monomials sample = sample_keys(product, windows * OVERSAMPLING);
    Sorter sorter;
    sorter.sort_monomials(keys, sample);
    for (size_t w = 1; w < windows; w++) limits.push_from(sample, sorter.items[w * OVERSAMPLING].payload);
    return limits;
}

template <class Gatherer, class Keys, class Sum>
void scatter_all(const Product& product, const Keys& keys, const Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    // Each window visits every row once, so it needs several pairs a row to pay for that.
    const double window = std::max(8.0 * double(a.size()), 4096.0 / (1 + double(product.bits) / 1024));
    const Monomials limits = window_limits(product, keys, size_t(std::min(product.pairs() / window, 1e6)));
    const size_t windows = limits.size() + 1, per_task = std::clamp<size_t>(windows / 16, 1, 8);
    gather((windows + per_task - 1) / per_task, product.pairs() * double(20 + sum.effort()), out, [&] {
        return [&, collector = Gatherer(product, keys, sum, size_t(std::min(product.pairs(), 4096.0))),
                cursors = Buffer<u32>(a.size(), 0), key = Buffer<i64>(product.key_length()),
                reached = size_t(0)](size_t task, Store& piece) mutable {
            size_t first = task * per_task;
            // A thread takes tasks in ascending order, so the cursors only move forward.
            for (size_t i = 0; first != reached && i < a.size(); i++) {
                size_t j = cursors[i], step = 1;
                auto before = [&](size_t column) {
                    if (column >= b.size()) return false;
                    keys.add(keys.at(a.keys, i), keys.at(b.keys, column), key.data());
                    return keys.less(key.data(), limits[first - 1]);
                };
                for (; before(j + step - 1); step *= 2) j += step;
                while (step /= 2) j += before(j + step - 1) ? step : 0;
                cursors[i] = u32(j);
            }
            for (reached = first; reached < std::min(first + per_task, windows); reached++) {
                const i64* limit = reached + 1 < windows ? limits[reached] : nullptr;
                for (size_t step = 0; step < a.size(); step++) {
                    size_t i = product.row(step), j = cursors[i];
                    const i64 *row_key = keys.at(a.keys, i), row_word = a.coeffs.words[i];
                    while (j < b.size() && collector.add(row_key, row_word, b, j, limit)) j++;
                    cursors[i] = u32(j);
                }
                collector.emit(piece);
            }
        };
    });
}

template <class Keys, class Sum>
void scatter_bounded(const Product& product, const Keys& keys, const Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    const Degrees& row_degrees = product.swapped() ? product.b_degrees : product.a_degrees;
    const Ladder ladder(product.swapped() ? product.a_degrees : product.b_degrees, {0, u32(b.size())});
    Collector<Keys, Sum> collector(product, keys, sum, b.size());
    Buffer<i64> room(product.rules.size());
    for (size_t step = 0; step < a.size(); step++) {
        size_t i = product.row(step);
        for (size_t r = 0; r < room.size(); r++) room[r] = product.rules[r].limit - row_degrees[i][r];
        ladder.walk(0, b.size(), room.data(), [&](size_t rung) {
            collector.add(keys.at(a.keys, i), a.coeffs.words[i], b, ladder.order[rung], nullptr);
        });
    }
    collector.emit(out);
}

}  // namespace

void multiply_by_scatter(const Product& product, bool distinct, Store& out) {
    with_keys(out.layout(), [&](auto keys) {
        with_sum(product.rows(), product.columns(), product.bits, [&](auto sum) {
            using Keys = decltype(keys);
            using Sum = decltype(sum);
            if (!product.rules.empty()) return scatter_bounded(product, keys, sum, out);
            if constexpr (std::is_same_v<Keys, OneWord>)
                if (distinct) return scatter_all<Lister<Sum>>(product, keys, sum, out);
            scatter_all<Collector<Keys, Sum>>(product, keys, sum, out);
        });
    });
}

}  // namespace mvp
