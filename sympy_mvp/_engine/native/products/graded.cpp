// Truncated products of dense operands whose sums fit a double, as in Taylor arithmetic.
//
// A monomial is a head, in the first half of the variables, times a tail. An operand is a matrix
// with a row for each tail, and the heads along it by degree, so those within the bound are a prefix.
// A vector of sums is fetched once, and takes the products of all pairs of rows that feed its tail.
#include <cmath>
#include <numeric>

#include "products/product.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

constexpr i64 MAX_ROOM = 4096;
constexpr size_t PAD = 8;  // a vector may overhang a row by so much

// Distinct monomials, numbered in ascending order, and ranked by degree.
struct Parts {
    Monomials keys;
    Buffer<i64> degree;  // above the least
    i64 least = 0;
    Buffer<u32> ranked, rank;
    std::vector<u32> within;  // how many have at most each degree

    Parts() = default;
    // `numbers` are positions among `found`, and become positions among the sorted keys.
    Parts(const Monomials& found, Buffer<u32>& numbers, const Weights& weights) : keys(found.layout) {
        Sorter sorter;
        with_keys(keys.layout, [&](auto kind) { sorter.sort_monomials(kind, found); });
        rank.resize(found.size());
        for (const Item& item : sorter.items)
            rank[item.payload] = u32(keys.size()), keys.push_from(found, item.payload);
        for (u32& number : numbers) number = rank[number];

        Degrees all{1, degrees(keys, weights)};
        ranked = std::move(Ladder(all, {0, u32(size())}).order);
        degree = std::move(all.values);
        least = degree[ranked[0]];
        for (u32 k = 0; k < size(); k++) degree[k] -= least, rank[ranked[k]] = k;
    }
    size_t size() const { return rank.size(); }

    void count_up_to(i64 room) {
        within.assign(size_t(room + 1), 0);
        for (i64 d : degree)
            if (d <= room) within[size_t(d)]++;
        std::partial_sum(within.begin(), within.end(), within.begin());
    }
    // How many parts fit in what `room` leaves beside a degree.
    size_t beside(i64 used) const { return size_t(used) < within.size() ? within.rbegin()[used] : 0; }

    // For each degree used, the parts that fit beside it, in ascending order.
    std::vector<Buffer<u32>> lists() const {
        std::vector<Buffer<u32>> all(within.size());
        for (size_t used = 0; used < all.size(); used++, poll()) {
            all[used].reserve(beside(i64(used)));
            for (u32 k = 0; k < size(); k++)
                if (size_t(degree[k]) + used < all.size()) all[used].push(k);
        }
        return all;
    }
};

// An operand's terms, each cut into a head and a tail.
struct Cut {
    Buffer<u32> head_of, tail_of;
    Parts heads, tails;

    Cut(const Store& store, const Weights& weights) : head_of(store.size()), tail_of(store.size()) {
        const Layout& layout = store.layout();
        const Field last = layout.field(layout.variables / 2 - 1);
        Monomials found(layout);
        Buffer<i64> head(layout.words, 0), tail(layout.words, 0);
        with_keys(layout, [&](auto keys) {
            Table<decltype(keys)> table(keys, layout, 4096);
            Pulse pulse;
            for (size_t i = 0; i < store.size(); i++, pulse.tick(8)) {
                const i64* key = keys.at(store.keys, i);
                for (size_t w = 0; w < last.word; w++) head[w] = key[w];
                for (size_t w = last.word + 1; w < layout.words; w++) tail[w] = key[w];
                // The fields are signed, so the lower ones are the sign extension of their bits.
                const int spare = 64 - int(last.shift);
                tail[last.word] = last.shift ? i64(u64(key[last.word]) << spare) >> spare : 0;
                head[last.word] = key[last.word] - tail[last.word];
                if (!i || !keys.equal(head.data(), keys.at(found, head_of[i - 1])))
                    keys.push(found, head.data()), head_of[i] = i ? head_of[i - 1] + 1 : 0;
                else
                    head_of[i] = head_of[i - 1];
                tail_of[i] = u32(table.insert(tail.data(), layout.words));
            }
            tails = Parts(table.monomials, tail_of, weights);
        });
        heads = Parts(found, head_of, weights);
    }
};

struct Matrix {
    Buffer<size_t> rows;  // where each tail's row starts
    Buffer<double> values;

    Matrix(const Parts& heads, const Parts& tails) : rows(tails.size()) {
        size_t size = 0;
        for (size_t t = 0; t < tails.size(); t++) rows[t] = size, size += heads.beside(tails.degree[t]);
        values.assign(size + PAD, 0);
    }
    Matrix(const Store& store, const Cut& cut) : Matrix(cut.heads, cut.tails) {
        for (size_t i = 0; i < store.size(); i++) {
            const size_t tail = cut.tail_of[i], rank = cut.heads.rank[cut.head_of[i]];
            if (rank < cut.heads.beside(cut.tails.degree[tail]))
                values[rows[tail] + rank] = store.coeffs.as_double(i);
        }
    }
};

// The products of two sets of parts that are within the bound.
struct Products {
    Buffer<size_t> starts;  // for each of a's parts
    Buffer<u32> numbers;    // of its product with each of b's that fits, by rank
    Parts parts;

    Products(const Parts& a, const Parts& b, const Weights& weights) {
        const Layout& layout = a.keys.layout;
        Buffer<i64> key(layout.words);
        with_keys(layout, [&](auto keys) {
            Table<decltype(keys)> table(keys, layout, a.size() + b.size());
            Pulse pulse;
            for (size_t i = 0; i < a.size(); i++) {
                const size_t count = b.beside(a.degree[i]);
                starts.push(numbers.size());
                u32* number = numbers.extend(count);
                for (size_t j = 0; j < count; j++) {
                    keys.add(keys.at(a.keys, i), keys.at(b.keys, b.ranked[j]), key.data());
                    number[j] = u32(table.insert(key.data(), layout.words));
                }
                pulse.tick(8 * count);
            }
            parts = Parts(table.monomials, numbers, weights);
        });
        parts.count_up_to(i64(a.within.size()) - 1);
    }
};

// The pairs of rows that feed each of the result's tails, in ascending order of a's.
struct Feeds {
    struct Pair {
        const double *a, *b;
    };
    Buffer<size_t> ends;
    Buffer<Pair> pairs;

    Feeds(const Products& tails, const Cut& a, const Cut& b, const Matrix& left, const Matrix& right)
        : ends(tails.parts.size(), 0), pairs(tails.numbers.size()) {
        for (u32 number : tails.numbers) ends[number]++;
        size_t total = 0;
        for (size_t& end : ends) total += std::exchange(end, total);
        const u32* number = tails.numbers.data();
        for (size_t i = 0; i < a.tails.size(); i++)
            for (size_t j = 0, count = b.tails.beside(a.tails.degree[i]); j < count; j++)
                pairs[ends[*number++]++] = {&left.values[left.rows[i]],
                                            &right.values[right.rows[b.tails.ranked[j]]]};
    }
};

// Adds to the sums in `cells` one of a's heads times COUNT vectors of b's, from `column` on.
template <class V, size_t COUNT>
MVP_INLINE void add_vectors(const Feeds::Pair* pair, const Feeds::Pair* end, size_t head, size_t column,
                            const u32* cells, double* sums) {
    constexpr size_t LANES = sizeof(V) / sizeof(double);
    V sum[COUNT], values = {};
    cells += column;
    MVP_UNROLL
    for (size_t u = 0; u < COUNT; u++) {
        for (size_t k = 0; k < LANES; k++) values[k] = sums[cells[u * LANES + k]];
        sum[u] = values;
    }
    for (; pair < end; pair++) {
        const double factor = pair->a[head];
        MVP_UNROLL
        for (size_t u = 0; u < COUNT; u++) {
            std::memcpy(&values, pair->b + column + u * LANES, sizeof(V));
            sum[u] += factor * values;
        }
    }
    MVP_UNROLL
    for (size_t k = 0; k < COUNT * LANES; k++) sums[cells[k]] = sum[k / LANES][k % LANES];
}

class Multiplier {
  public:
    explicit Multiplier(const Product& product)
        : product_(product),
          weights_(product.rules[0].weights),
          a_(product.a, weights_),
          b_(product.b, weights_),
          room_(product.rules[0].limit - a_.heads.least - a_.tails.least - b_.heads.least - b_.tails.least) {
        if (room_ < 0 || room_ > MAX_ROOM) return;
        for (Parts* parts : {&a_.heads, &a_.tails, &b_.heads, &b_.tails}) parts->count_up_to(room_);
        const Counts tails = times(counts(a_.tails), b_.tails);
        const Counts rows = times(tails, a_.heads);
        const double tables = total(tails) + total(times(counts(a_.heads), b_.heads));
        const double cells = total(times(counts(b_.tails), b_.heads)) + total(times(tails, b_.heads)) / 8;
        const double lists = double(room_) * double(a_.heads.size() + a_.tails.size() + b_.tails.size());
        cost = 0.3 * total(times(rows, b_.heads)) + 1.5 * total(rows) + 12 * tables + 4 * cells + lists;
    }
    double cost = INFINITY;

    void run(Store& out) const {
        const Products heads(a_.heads, b_.heads, weights_), tails(a_.tails, b_.tails, weights_);
        const Matrix left(product_.a, a_), right(product_.b, b_);
        Matrix result(heads.parts, tails.parts);
        add_up(heads, tails.parts, Feeds(tails, a_, b_, left, right), result);

        const std::vector<Buffer<u32>> lists = tails.parts.lists();
        out.reserve(result.values.size());
        Buffer<i64> key(out.layout().words);
        with_keys(out.layout(), [&](auto keys) {
            Pulse pulse;
            for (size_t h = 0; h < heads.parts.size(); h++)
                for (u32 t : lists[size_t(heads.parts.degree[h])]) {
                    pulse.tick(8);
                    if (!out.coeffs.push_double(result.values[result.rows[t] + heads.parts.rank[h]]))
                        continue;
                    keys.add(keys.at(heads.parts.keys, h), keys.at(tails.parts.keys, t), key.data());
                    keys.push(out.keys, key.data());
                }
        });
    }

  private:
    // How many things there are of each degree up to the room.
    using Counts = std::vector<double>;
    static double total(const Counts& all) { return std::accumulate(all.begin(), all.end(), 0.0); }
    static Counts counts(const Parts& parts) {
        Counts all(parts.within.size());
        std::adjacent_difference(parts.within.begin(), parts.within.end(), all.begin());
        return all;
    }
    static Counts times(const Counts& left, const Parts& parts) {
        const Counts right = counts(parts);
        Counts all(left.size());
        for (size_t i = 0; i < all.size(); i++)
            for (size_t j = 0; left[i] && i + j < all.size(); j++) all[i + j] += left[i] * right[j];
        return all;
    }

    // Each sum takes a's heads in ascending order and, under each, its tails: the order of its terms.
    void add_up(const Products& heads, const Parts& tails, const Feeds& feeds, Matrix& result) const {
        // The lanes that overhang land past the bound, or in a spare cell, and are never read.
        Buffer<u32> cells;
        Buffer<size_t> starts;
        for (size_t h = 0; h < a_.heads.size(); h++) {
            starts.push(cells.size());
            for (size_t j = 0, count = b_.heads.beside(a_.heads.degree[h]); j < count; j++)
                cells.push(heads.parts.rank[heads.numbers[heads.starts[h] + j]]);
            std::fill_n(cells.extend(PAD), PAD, u32(heads.parts.size()));
        }
        const std::vector<Buffer<u32>> lists = a_.heads.lists();
        const size_t tasks = std::min<size_t>(tails.size(), 64);
        for_each_task(threads_for(cost, tasks), tasks, [&](size_t task) {
            Buffer<double> sums(heads.parts.size() + 1, 0);
            Pulse pulse;
            // Rows are too short for the widest vectors.
            vectorised(settings.lanes, [&](auto width) {
                constexpr size_t LANES = std::min<size_t>(width, 4);
                using V = typename LaneType<LANES>::type;
                for (size_t t = task * tails.size() / tasks; t < (task + 1) * tails.size() / tasks; t++) {
                    const i64 used = tails.degree[t];
                    const size_t length = heads.parts.beside(used);
                    const Feeds::Pair *first = feeds.pairs.data() + (t ? feeds.ends[t - 1] : 0),
                                      *last = feeds.pairs.data() + feeds.ends[t];
                    std::fill_n(sums.data(), length, 0);
                    for (u32 h : lists[size_t(used)]) {
                        const size_t count = b_.heads.beside(used + a_.heads.degree[h]),
                                     rank = a_.heads.rank[h];
                        const u32* row = &cells[starts[h]];
                        size_t k = 0;
                        for (; k + 3 * LANES < count; k += 4 * LANES)
                            add_vectors<V, 4>(first, last, rank, k, row, sums.data());
                        if (k + LANES < count)
                            add_vectors<V, 2>(first, last, rank, k, row, sums.data()), k += 2 * LANES;
                        if (k < count) add_vectors<V, 1>(first, last, rank, k, row, sums.data());
                        pulse.tick(count * size_t(last - first) / 2);
                    }
                    std::copy_n(sums.data(), length, &result.values[result.rows[t]]);
                }
            });
        });
    }

    const Product& product_;
    const Weights& weights_;
    Cut a_, b_;
    const i64 room_;  // the bound, less the least degrees
};

}  // namespace

bool multiply_graded(const Product& product, double budget, Store& out) {
    const Layout& layout = out.layout();
    if (product.rules.size() != 1 || product.bits > 53 || layout.listed() || layout.variables < 2)
        return false;
    const Multiplier multiplier(product);
    if (!(multiplier.cost < budget)) return false;
    multiplier.run(out);
    return true;
}

}  // namespace mvp
