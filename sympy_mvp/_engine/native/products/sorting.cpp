// Scattered exponents where few pairs share a monomial: sort the pairs themselves, by radix.
//
// Each term gets a code: its leading exponents as the digits of one number, in bases so large that
// a pair's code is the sum of its terms' codes. In (y^7 + x) (1 + x^2 y), y's base is 9:
//
//     codes 7, 9 and 0, 19;   pairs 7, 26, 9, 28;   sorted: y^7, x, x^2 y^8, x^3 y
//
// A smaller code means a smaller monomial. The pairs of a window (windows.hpp) are sorted by the
// top bits of their codes, and the few that tie there by their whole keys, so no digit that the
// code leaves out is lost. Both sorts are stable, which keeps the order of a float's sum.
#include "products/gather.hpp"
#include "products/plan.hpp"
#include "products/windows.hpp"
#include "store/key.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double SETUP = 500, PER_INPUT_AND_VARIABLE = 1;
constexpr double PER_PAIR = 8, PER_PAIR_AND_WORD = 2;
constexpr double PER_TIE = 3, PER_TIE_AND_WORD = 2;  // more, for a pair that shares its monomial
constexpr double PER_LONG_SUM_SAVED = 20;            // less, for one that does not, where sums are long

// A pair is one word: from the top, its rank (the top bits of its code), its row and its column.
constexpr int MAX_DIGIT_BITS = 11;  // a rank is two digits of the radix sort
constexpr int RANK_SHIFT = 64 - 2 * MAX_DIGIT_BITS;

struct Codes {
    Buffer<u64> rows, columns;  // ascending, and below 2^62

    explicit Codes(const Product& product) {
        const Store &a = product.rows(), &b = product.columns();
        const std::vector<Range> in_a = exponent_ranges(a.keys), in_b = exponent_ranges(b.keys);
        std::vector<u64> bases;
        u64 count = 1;
        for (size_t v = 0; v < in_a.size(); v++) {
            const u64 base = u64(in_a[v].high - in_a[v].low + in_b[v].high - in_b[v].low + 1);
            if (u128(count) * base >> 62) break;
            count *= base;
            bases.push_back(base);
        }
        rows = encode(a, in_a, bases);
        columns = encode(b, in_b, bases);
    }

  private:
    static Buffer<u64> encode(const Store& store, const std::vector<Range>& ranges,
                              const std::vector<u64>& bases) {
        Buffer<u64> codes(store.size(), 0);
        auto add_digit = [&](u32 v, size_t begin, size_t end, auto read) MVP_INLINE_LAMBDA {
            const u64 base = bases[v];
            const i64 low = ranges[v].low;
            u64* code = codes.data();
            for (size_t i = begin; i < end; i++) code[i] = code[i] * base + u64(read(i) - low);
        };
        scan_fields(store.keys, u32(bases.size()), [](u32 v) { return v; }, add_digit);
        return codes;
    }
};

// The least code of each window, and then one past the greatest of all.
Buffer<u64> window_limits(const Codes& codes, const Windows& windows) {
    Sorter sample;
    Sampler sampler;
    if (windows.count > 1) {
        sample.items.resize(windows.count * Windows::OVERSAMPLING);
        for (Item& item : sample.items) {
            const u64 row = codes.rows[sampler.below(codes.rows.size())];
            item = {i64(row + codes.columns[sampler.below(codes.columns.size())]), 0};
        }
        sample.sort_by_key();
    }
    Buffer<u64> limits(windows.count + 1);
    limits[0] = codes.rows[0] + codes.columns[0];
    for (size_t w = 1; w < windows.count; w++) limits[w] = u64(sample.items[w * Windows::OVERSAMPLING].key);
    limits.back() = codes.rows.back() + codes.columns.back() + 1;
    return limits;
}

// Lists the pairs of one window after another, in order of rank.
class Ranker {
  public:
    Buffer<u64> pairs;

    Ranker(const Product& product, const Codes& codes, const Buffer<u64>& limits)
        : product_(product),
          codes_(codes),
          limits_(limits),
          column_bits_(bit_length(codes.columns.size())),
          digit_bits_(std::min(bit_length(u64(product.pairs())) / 2 + 2, MAX_DIGIT_BITS)),
          cursors_(codes.rows.size(), 0),
          places_(size_t(2) << digit_bits_) {}

    void rank(size_t window) {
        if (window != next_window_) skip_to(limits_[window]);
        list(limits_[window], limits_[window + 1]);
        sort();
        next_window_ = window + 1;
    }

    MVP_INLINE size_t row(u64 pair) const { return (pair & ((u64(1) << RANK_SHIFT) - 1)) >> column_bits_; }
    MVP_INLINE size_t column(u64 pair) const { return pair & ((u64(1) << column_bits_) - 1); }

  private:
    void skip_to(u64 low) {
        for (size_t i = 0; i < cursors_.size(); i++) {
            auto before = [&](size_t j) { return codes_.rows[i] + codes_.columns[j] < low; };
            cursors_[i] = u32(skip_columns(cursors_[i], codes_.columns.size(), before));
        }
    }

    void list(u64 low, u64 high) {
        const int shift = std::max(bit_length(high - low) - 2 * digit_bits_, 0);
        const u64* columns = codes_.columns.data();
        const size_t count = codes_.columns.size();
        pairs.clear();
        for (size_t step = 0; step < cursors_.size(); step++) {
            const size_t i = product_.row(step);
            const u64 code = codes_.rows[i], row = u64(i) << column_bits_;
            size_t j = cursors_[i];
            for (; j < count && code + columns[j] < high; j++)
                pairs.push((code + columns[j] - low) >> shift << RANK_SHIFT | row | j);
            cursors_[i] = u32(j);
        }
    }

    // Deals the pairs by the low digit of their ranks, and then by the high one.
    void sort() {
        const int low_shift = RANK_SHIFT, high_shift = RANK_SHIFT + digit_bits_;
        const size_t radix = size_t(1) << digit_bits_;
        u32 *by_low = places_.data(), *by_high = by_low + radix;
        std::fill_n(by_low, 2 * radix, 0);
        for (u64 pair : pairs) {
            by_low[pair >> low_shift & (radix - 1)]++;
            by_high[pair >> high_shift]++;
        }
        u32 low_total = 0, high_total = 0;
        for (size_t digit = 0; digit < radix; digit++) {
            low_total += std::exchange(by_low[digit], low_total);
            high_total += std::exchange(by_high[digit], high_total);
        }
        spare_.resize(pairs.size());
        u64 *sorted = pairs.data(), *half_sorted = spare_.data();
        for (u64 pair : pairs) half_sorted[by_low[pair >> low_shift & (radix - 1)]++] = pair;
        for (u64 pair : spare_) sorted[by_high[pair >> high_shift]++] = pair;
    }

    const Product& product_;
    const Codes& codes_;
    const Buffer<u64>& limits_;
    const int column_bits_, digit_bits_;
    Buffer<u32> cursors_;  // for each row, its first column in the next window
    Buffer<u32> places_;
    Buffer<u64> spare_;
    size_t next_window_ = 0;
};

template <class Keys, class Sum>
class Worker {
  public:
    Worker(const Product& product, const Keys& keys, const Sum& sum, const Codes& codes,
           const Windows& windows, const Buffer<u64>& limits)
        : a_(product.rows()),
          b_(product.columns()),
          keys_(keys),
          windows_(windows),
          sum_(sum),
          ranker_(product, codes, limits),
          tied_(product.layout()) {}

    void run(size_t task, Store& out) {
        for (size_t window = windows_.first(task); window < windows_.first(task + 1); window++) {
            ranker_.rank(window);
            emit(out);
        }
    }

  private:
    void emit(Store& out) {
        const u64* end = ranker_.pairs.end();
        for (const u64* pair = ranker_.pairs.begin(); pair < end;) {
            const u64* next = pair + 1;
            while (next < end && !((*next ^ *pair) >> RANK_SHIFT)) next++;
            if (MVP_LIKELY(next == pair + 1))
                emit_single(*pair, out);
            else
                emit_tied(pair, size_t(next - pair), out);
            pair = next;
        }
        pulse_.tick(16 * ranker_.pairs.size());
    }

    MVP_INLINE void push_key(u64 pair, Monomials& out) const {
        const i64 *row = keys_.at(a_.keys, ranker_.row(pair)),
                  *column = keys_.at(b_.keys, ranker_.column(pair));
        keys_.add(row, column, out.words.extend(keys_.words));
    }
    MVP_INLINE void add(typename Sum::Cell& cell, u64 pair) {
        sum_.add(cell, a_.coeffs.words[ranker_.row(pair)], b_.coeffs.words[ranker_.column(pair)]);
        if (std::is_same_v<Sum, BigSum>) pulse_.tick(sum_.effort());
    }

    MVP_INLINE void emit_single(u64 pair, Store& out) {
        if constexpr (std::is_same_v<Sum, BigSum>) {
            push_product(a_.coeffs, ranker_.row(pair), b_.coeffs, ranker_.column(pair), out.coeffs);
            push_key(pair, out.keys);
            pulse_.tick(sum_.effort());
        } else {
            typename Sum::Cell cell{};
            add(cell, pair);
            if (sum_.emit(cell, out.coeffs)) push_key(pair, out.keys);
        }
    }

    MVP_NOINLINE void emit_tied(const u64* pairs, size_t count, Store& out) {
        tied_.clear();
        for (size_t k = 0; k < count; k++) push_key(pairs[k], tied_);
        sort_tied(count);
        typename Sum::Cell cell{};
        for (size_t k = 0; k < count; k++) {
            add(cell, pairs[sorter_.items[k].payload]);
            const i64* key = key_of(sorter_.items[k]);
            if (k + 1 < count && keys_.equal(key, key_of(sorter_.items[k + 1]))) continue;
            if (sum_.emit(cell, out.coeffs)) keys_.push(out.keys, key);
            sum_.recycle();
        }
    }

    MVP_INLINE const i64* key_of(const Item& item) const { return keys_.at(tied_, item.payload); }

    MVP_INLINE void sort_tied(size_t count) {
        constexpr size_t FEW = 16;  // which insertion sorts the quickest
        if (count > FEW) return sorter_.sort_monomials(keys_, tied_);
        Buffer<Item>& items = sorter_.items;
        items.resize(count);
        for (size_t k = 0; k < count; k++) {
            const Item item{0, k};
            size_t place = k;
            for (; place && keys_.less(key_of(item), key_of(items[place - 1])); place--)
                items[place] = items[place - 1];
            items[place] = item;
        }
    }

    const Store &a_, &b_;
    const Keys keys_;
    const Windows& windows_;
    Sum sum_;
    Ranker ranker_;
    Monomials tied_;
    Sorter sorter_;
    Pulse pulse_;
};

void multiply_by_sorting(const Product& product, double cost, Store& out) {
    const Codes codes(product);
    const Windows windows(product, 12, 8192);
    const Buffer<u64> limits = window_limits(codes, windows);
    with_keys(out.layout(), [&](auto keys) {
        with_sum(product.rows(), product.columns(), product.bits, [&](auto sum) {
            using Keys = decltype(keys);
            if constexpr (Keys::fixed)
                gather<Worker<Keys, decltype(sum)>>(windows.tasks(), cost, out, product, keys, sum, codes,
                                                    windows, limits);
        });
    });
}

// A code covers the leading variables only. If the terms agree in those, all their pairs tie.
bool have_telling_codes(const Store& store) {
    if (store.layout().words == 1) return true;
    size_t different = 0;
    for (size_t i = 1; i < store.size(); i++) different += *store.keys[i] != *store.keys[i - 1];
    return 2 * different >= store.size() - 1;
}

}  // namespace

Plan plan_sorting(const Forecast& forecast) {
    const Product& product = forecast.product;
    const Layout& layout = product.layout();
    if (!product.rules.empty() || layout.listed()) return {};
    if (bit_length(product.a.size()) + bit_length(product.b.size()) > RANK_SHIFT) return {};
    if (!have_telling_codes(product.a) || !have_telling_codes(product.b)) return {};

    const double tied = std::min(forecast.pairs, 2 * (forecast.pairs - forecast.terms));
    const double saved =
        forecast.sum_bytes == sizeof(BigSum::Cell) ? std::min(PER_LONG_SUM_SAVED, forecast.arithmetic) : 0;
    const double cost = SETUP + product.inputs() * layout.variables * PER_INPUT_AND_VARIABLE +
                        forecast.pairs * (forecast.arithmetic + PER_PAIR + layout.words * PER_PAIR_AND_WORD) +
                        tied * (PER_TIE + layout.words * PER_TIE_AND_WORD) - (forecast.pairs - tied) * saved;
    return {cost, [&product, cost](Store& out) { multiply_by_sorting(product, cost, out); }};
}

}  // namespace mvp
