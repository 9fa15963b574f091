// Truncated products of dense operands whose sums fit a double, as in Taylor arithmetic.
//
// A monomial is a head times a tail (parts.hpp). An operand is a matrix with a row for each tail,
// and the heads along it by degree, so that those within the bound are a prefix. Up to degree 2,
// 1 + 2 x + 3 y + 4 x^2 + 5 x y + 6 y^2 is
//
//              1   x   x^2
//     1        1   2   4
//     y        3   5
//     y^2      6
//
// The result's row for y is fed by the pairs of rows (1, y) and (y, 1). For one head of a, a vector
// of its sums is fetched once, and takes the products of all those pairs.
//
// Integers are exact, since this runs only if every partial sum is below 2^53. A float's sum takes
// a's heads in ascending order and, under each, its tails: that is the order of its terms.
#include <memory>
#include <numeric>

#include "products/parts.hpp"
#include "products/plan.hpp"
#include "store/key.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double PER_PAIR = 0.3;         // of cells of the two matrices
constexpr double PER_FACTOR = 1.5;       // a cell of a's matrix with a row of b's
constexpr double PER_PART_PRODUCT = 12;  // two heads, or two tails
constexpr double PER_CELL = 4;           // filling and reading a matrix
constexpr double PER_LIST_ENTRY = 1;

constexpr i64 MAX_ROOM = 4096;
constexpr size_t PAD = 8;  // a vector may overhang a row by so much

struct Matrix {
    Buffer<size_t> rows;  // where each tail's row starts
    Buffer<double> values;

    Matrix(const Parts& heads, const Parts& tails) : rows(tails.size()) {
        size_t size = 0;
        for (size_t t = 0; t < tails.size(); t++) {
            rows[t] = size;
            size += heads.beside(tails.degree[t]);
        }
        values.assign(size + PAD, 0);
    }
    Matrix(const Store& store, const Cut& cut) : Matrix(cut.heads, cut.tails) {
        for (size_t i = 0; i < store.size(); i++) {
            const size_t tail = cut.tail_of[i], rank = cut.heads.rank[cut.head_of[i]];
            if (rank < cut.heads.beside(cut.tails.degree[tail])) row(tail)[rank] = store.coeffs.as_double(i);
        }
    }
    double* row(size_t tail) { return values.data() + rows[tail]; }
    const double* row(size_t tail) const { return values.data() + rows[tail]; }
};

// The pairs of rows that feed each of the result's tails, in ascending order of a's.
class Feeds {
  public:
    struct Pair {
        const double *a, *b;
    };

    Feeds(const PartProducts& tails, const Cut& a, const Cut& b, const Matrix& left, const Matrix& right)
        : ends_(tails.parts.size(), 0), pairs_(tails.numbers.size()) {
        for (u32 number : tails.numbers) ends_[number]++;
        size_t total = 0;
        for (size_t& end : ends_) total += std::exchange(end, total);
        const u32* number = tails.numbers.data();
        for (size_t i = 0; i < a.tails.size(); i++)
            for (size_t j = 0, count = b.tails.beside(a.tails.degree[i]); j < count; j++)
                pairs_[ends_[*number++]++] = {left.row(i), right.row(b.tails.ranked[j])};
    }
    const Pair* begin(size_t tail) const { return pairs_.data() + (tail ? ends_[tail - 1] : 0); }
    const Pair* end(size_t tail) const { return pairs_.data() + ends_[tail]; }

  private:
    Buffer<size_t> ends_;
    Buffer<Pair> pairs_;
};

// For each of a's heads, the places in a row of the result of its products with b's heads. The
// lanes that overhang land past the bound, or in a spare place, and are never read.
class Places {
  public:
    Places(const PartProducts& heads, const Parts& a, const Parts& b) {
        for (size_t h = 0; h < a.size(); h++) {
            starts_.push(places_.size());
            for (size_t j = 0, count = b.beside(a.degree[h]); j < count; j++)
                places_.push(heads.parts.rank[heads.numbers[heads.starts[h] + j]]);
            std::fill_n(places_.extend(PAD), PAD, u32(heads.parts.size()));
        }
    }
    const u32* of(size_t head) const { return &places_[starts_[head]]; }

  private:
    Buffer<size_t> starts_;
    Buffer<u32> places_;
};

// One of a's heads, and the pairs of rows that feed one row of sums.
struct Feeding {
    const Feeds::Pair *first, *last;
    size_t head_rank;
    const u32* places;
    double* sums;

    // Adds the products with COUNT vectors of b's heads, from `column` on.
    template <size_t LANES, size_t COUNT>
    MVP_INLINE void add_vectors(size_t column) const {
        using V = Vector<LANES>;
        const u32* place = places + column;
        V sum[COUNT], values = {};
        MVP_UNROLL
        for (size_t u = 0; u < COUNT; u++) {
            for (size_t k = 0; k < LANES; k++) values[k] = sums[place[u * LANES + k]];
            sum[u] = values;
        }
        for (const Feeds::Pair* pair = first; pair < last; pair++) {
            const double factor = pair->a[head_rank];
            MVP_UNROLL
            for (size_t u = 0; u < COUNT; u++) {
                std::memcpy(&values, pair->b + column + u * LANES, sizeof(V));
                sum[u] += factor * values;
            }
        }
        MVP_UNROLL
        for (size_t k = 0; k < COUNT * LANES; k++) sums[place[k]] = sum[k / LANES][k % LANES];
    }

    // Adds the products with the first so many of b's heads.
    template <size_t LANES>
    MVP_INLINE void add(size_t count) const {
        size_t column = 0;
        for (; column + 3 * LANES < count; column += 4 * LANES) add_vectors<LANES, 4>(column);
        if (column + LANES < count) {
            add_vectors<LANES, 2>(column);
            column += 2 * LANES;
        }
        if (column < count) add_vectors<LANES, 1>(column);
    }
};

// How many things there are of each degree up to the room.
using Counts = std::vector<double>;

Counts counts_of(const Parts& parts) {
    Counts all(parts.within.size());
    std::adjacent_difference(parts.within.begin(), parts.within.end(), all.begin());
    return all;
}

Counts counts_of_pairs(const Counts& left, const Counts& right) {
    Counts all(left.size());
    for (size_t i = 0; i < all.size(); i++)
        for (size_t j = 0; left[i] && i + j < all.size(); j++) all[i + j] += left[i] * right[j];
    return all;
}

double total(const Counts& all) { return std::accumulate(all.begin(), all.end(), 0.0); }

class Multiplier {
  public:
    explicit Multiplier(const Product& product)
        : product_(product),
          weights_(product.rules[0].weights),
          a_(product.a, weights_),
          b_(product.b, weights_),
          room_(product.rules[0].limit - a_.heads.least - a_.tails.least - b_.heads.least - b_.tails.least) {
        if (!applies()) return;
        for (Parts* parts : {&a_.heads, &a_.tails, &b_.heads, &b_.tails}) parts->set_room(room_);
    }
    bool applies() const { return 0 <= room_ && room_ <= MAX_ROOM; }

    double cost() const {
        const Counts a_heads = counts_of(a_.heads), b_heads = counts_of(b_.heads),
                     b_tails = counts_of(b_.tails);
        const Counts row_pairs = counts_of_pairs(counts_of(a_.tails), b_tails);
        const Counts factors = counts_of_pairs(row_pairs, a_heads);
        const double part_products = total(row_pairs) + total(counts_of_pairs(a_heads, b_heads));
        const double cells =
            total(counts_of_pairs(b_tails, b_heads)) + total(counts_of_pairs(row_pairs, b_heads)) / 8;
        const double entries = double(room_) * double(a_.heads.size() + a_.tails.size() + b_.tails.size());
        return total(counts_of_pairs(factors, b_heads)) * PER_PAIR + total(factors) * PER_FACTOR +
               part_products * PER_PART_PRODUCT + cells * PER_CELL + entries * PER_LIST_ENTRY;
    }

    void run(double cost, Store& out) const {
        const PartProducts heads(a_.heads, b_.heads, weights_), tails(a_.tails, b_.tails, weights_);
        const Matrix left(product_.a, a_), right(product_.b, b_);
        Matrix result(heads.parts, tails.parts);
        add_up(heads, tails.parts, Feeds(tails, a_, b_, left, right), cost, result);
        emit(result, heads.parts, tails.parts, out);
    }

  private:
    void add_up(const PartProducts& heads, const Parts& tails, const Feeds& feeds, double cost,
                Matrix& result) const {
        const Places places(heads, a_.heads, b_.heads);
        const std::vector<Buffer<u32>> fitting = a_.heads.lists();
        const size_t tasks = std::min<size_t>(tails.size(), cost < 1e5 ? 1 : 64);
        for_each_task(threads_for(cost, tasks), tasks, [&](size_t task) {
            Buffer<double> sums(heads.parts.size() + 1, 0);
            Pulse pulse;
            for (size_t t = task * tails.size() / tasks; t < (task + 1) * tails.size() / tasks; t++) {
                const i64 used = tails.degree[t];
                const size_t length = heads.parts.beside(used);
                std::fill_n(sums.data(), length, 0);
                add_row({feeds.begin(t), feeds.end(t), 0, nullptr, sums.data()}, used, fitting[size_t(used)],
                        places, pulse);
                std::copy_n(sums.data(), length, result.row(t));
            }
        });
    }

    // Feeds a row whose tail has used so much of the room, for each of a's heads that fits.
    void add_row(const Feeding& row, i64 used, const Buffer<u32>& fitting, const Places& places,
                 Pulse& pulse) const {
        vectorised(settings.lanes, [&](auto width) {
            constexpr size_t LANES = std::min<size_t>(width, 4);  // rows are too short for more
            Feeding feeding = row;
            for (u32 head : fitting) {
                const size_t count = b_.heads.beside(used + a_.heads.degree[head]);
                feeding.head_rank = a_.heads.rank[head];
                feeding.places = places.of(head);
                feeding.add<LANES>(count);
                pulse.tick(count * size_t(row.last - row.first) / 2);
            }
        });
    }

    static void emit(const Matrix& result, const Parts& heads, const Parts& tails, Store& out) {
        const std::vector<Buffer<u32>> fitting = tails.lists();
        out.reserve(result.values.size());
        with_keys(out.layout(), [&](auto keys) {
            Key<decltype(keys)> key(out.layout().words);
            Pulse pulse;
            for (size_t h = 0; h < heads.size(); h++) {
                for (u32 t : fitting[size_t(heads.degree[h])]) {
                    pulse.tick(8);
                    if (!out.coeffs.push_double(result.row(t)[heads.rank[h]])) continue;
                    keys.add(keys.at(heads.keys, h), keys.at(tails.keys, t), key);
                    keys.push(out.keys, key);
                }
            }
        });
    }

    const Product& product_;
    const Weights& weights_;
    Cut a_, b_;
    const i64 room_;  // the bound, less the least degrees
};

}  // namespace

Plan plan_graded(const Forecast& forecast) {
    const Product& product = forecast.product;
    const Layout& layout = product.layout();
    if (product.rules.size() != 1 || product.bits > 53 || layout.listed() || layout.variables < 2) return {};
    const auto multiplier = std::make_shared<const Multiplier>(product);
    if (!multiplier->applies()) return {};
    const double cost = multiplier->cost();
    return {cost, [multiplier, cost](Store& out) { multiplier->run(cost, out); }};
}

}  // namespace mvp
