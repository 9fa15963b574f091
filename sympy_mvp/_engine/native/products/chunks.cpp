// Exponents in a moderate box: add each pair into an array of sums, indexed by its cell.
//
// The array holds one target at a time (schedule.hpp), and so fits the cache. Reading the touched
// cells in order gives the terms already sorted. In (1 + 2 y^2) (3 + y^2 + y^5) the cells are
// 0, 2 and 0, 2, 5, and the sums end as [3, 0, 7, 0, 2, 1, 0, 2].
// with_sum() chooses a sum that cannot overflow.
#include "products/gather.hpp"
#include "products/schedule.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double PER_LOOP = 3, PER_TERM = 5;
constexpr double PER_BYTE_OF_SUMS = 0.25;  // clearing them

struct Term {
    size_t offset;  // its cell, within its chunk
    i64 word;
};

// The terms in their own order, or in that of a ladder.
Buffer<Term> chunk_terms(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span,
                         const u32* order = nullptr) {
    Buffer<Term> terms(store.size());
    for (size_t c = 0; c < chunks.size(); c++) {
        for (size_t k = chunks.starts[c]; k < chunks.starts[c + 1]; k++) {
            const size_t i = order ? order[k] : k;
            terms[k] = {cells[i] - chunks.leads[c] * span, store.coeffs.words[i]};
        }
    }
    return terms;
}

// The sums of a target, seen from one of its cells. It is passed by value, to stay in registers.
template <class Sum>
struct Sums {
    Sum& sum;
    typename Sum::Cell* cells;
    unsigned char* marks;

    MVP_INLINE Sums from(size_t offset) const { return {sum, cells + offset, marks + offset}; }
    MVP_INLINE void add(size_t offset, i64 a_word, i64 b_word) const {
        sum.add(cells[offset], a_word, b_word);
        marks[offset] = Marks::SET;
    }
};

// `Feeder` has add(pair, sums, pulse), which adds up one pair of chunks.
template <class Sum, class Feeder>
class Worker {
  public:
    Worker(const Schedule& schedule, const Sum& sum, const Feeder& feeder)
        : schedule_(schedule), feeder_(feeder), sum_(sum), cells_(schedule.span, {}), marks_(schedule.span) {}

    void run(size_t task, Store& out) {
        const Sums<Sum> sums{sum_, cells_.data(), marks_.data()};
        schedule_.for_each_target(task, [&](const Schedule::Target& target) {
            for (size_t k = 0; k < target.pairs(); k++) feeder_.add(target.pair(k), sums, pulse_);
            marks_.drain(target.first, target.last, [&](size_t cell) {
                if (sum_.emit(sums.cells[cell], out.coeffs)) target.push_key(cell, out);
            });
            sum_.recycle();
        });
    }

  private:
    const Schedule& schedule_;
    const Feeder& feeder_;
    Sum sum_;
    Buffer<typename Sum::Cell> cells_;
    Marks marks_;
    Pulse pulse_;
};

class AllPairs {
  public:
    AllPairs(const Product& product, const Schedule& schedule)
        : schedule_(schedule),
          a_(chunk_terms(product.a, schedule.grid.a, schedule.a, schedule.span)),
          b_(chunk_terms(product.b, schedule.grid.b, schedule.b, schedule.span)) {}

    template <class Sum>
    MVP_INLINE void add(Schedule::Pair pair, Sums<Sum> sums, Pulse& pulse) const {
        const Term* a = a_.data() + schedule_.a.starts[pair.a];
        const Term* a_end = a_.data() + schedule_.a.starts[pair.a + 1];
        const Term* b = b_.data() + schedule_.b.starts[pair.b];
        const Term* b_end = b_.data() + schedule_.b.starts[pair.b + 1];
        const size_t row_effort = size_t(b_end - b) * sums.sum.effort();
        const size_t between_polls = row_effort < 4096 ? 4096 : 1;
        while (a < a_end) {
            const size_t rows = std::min(between_polls, size_t(a_end - a));
            // A short inner loop would spend its time on starting and stopping.
            if (size_t(b_end - b) < std::min<size_t>(rows, 8))
                add_by_columns(a, a + rows, b, b_end, sums);
            else
                add_by_rows(a, a + rows, b, b_end, sums);
            a += rows;
            pulse.tick(rows * row_effort);
        }
    }

  private:
    template <class Sum>
    MVP_NOINLINE static void add_by_rows(const Term* a, const Term* a_end, const Term* b, const Term* b_end,
                                         const Sums<Sum>& all) {
        const Sums<Sum> sums = all;
        for (; a < a_end; a++) {
            const Sums<Sum> row = sums.from(a->offset);
            const i64 word = a->word;
            for (const Term* y = b; y < b_end; y++) row.add(y->offset, word, y->word);
        }
    }

    // Walking b backward keeps the order of the sums.
    template <class Sum>
    MVP_NOINLINE static void add_by_columns(const Term* a, const Term* a_end, const Term* b,
                                            const Term* b_end, const Sums<Sum>& all) {
        const Sums<Sum> sums = all;
        while (b_end-- != b) {
            const Sums<Sum> column = sums.from(b_end->offset);
            const i64 word = b_end->word;
            for (const Term* x = a; x < a_end; x++) column.add(x->offset, x->word, word);
        }
    }

    const Schedule& schedule_;
    const Buffer<Term> a_, b_;
};

// An operand of a truncated product, with each chunk's terms in ascending order of degree.
struct ByDegree {
    Ladder ladder;
    Buffer<Term> terms;

    ByDegree(const Store& store, const Degrees& degrees, const Buffer<u64>& cells, const Chunks& chunks,
             u64 span)
        : ladder(degrees, chunks.starts),
          terms(chunk_terms(store, cells, chunks, span, ladder.order.data())) {}

    // Under one rule: visits the terms on these rungs up to a degree, and counts them.
    template <class F>
    MVP_INLINE size_t up_to(i64 degree, size_t begin, size_t end, F&& visit) const {
        const i64* degrees = ladder.sorted.values.data();
        const Term* all = terms.data();
        size_t rung = begin;
        for (; rung < end && degrees[rung] <= degree; rung++) visit(all[rung]);
        return rung - begin;
    }
};

class PairsWithinBounds {
  public:
    PairsWithinBounds(const Product& product, const Schedule& schedule)
        : product_(product),
          schedule_(schedule),
          rows_(chunk_terms(product.a, schedule.grid.a, schedule.a, schedule.span)),
          a_(product.a, product.a_degrees, schedule.grid.a, schedule.a, schedule.span),
          b_(product.b, product.b_degrees, schedule.grid.b, schedule.b, schedule.span),
          lower_(rows_.size()) {
        const Degrees& degrees = product.a_degrees;
        for (size_t i = rows_.size(); i--;) {
            size_t next = i + 1;
            while (next < rows_.size() && *degrees[next] >= *degrees[i]) next = lower_[next];
            lower_[i] = u32(next);
        }
    }

    template <class Sum>
    MVP_INLINE void add(Schedule::Pair pair, const Sums<Sum>& sums, Pulse& pulse) const {
        if (product_.rules.size() == 1) return under_one_rule(pair, sums, pulse);
        under_rules(pair, sums, pulse);
    }

  private:
    template <class Sum>
    MVP_NOINLINE void under_one_rule(Schedule::Pair pair, Sums<Sum> sums, Pulse& pulse) const {
        const size_t first = schedule_.a.starts[pair.a], stop = schedule_.a.starts[pair.a + 1];
        const size_t begin = schedule_.b.starts[pair.b], end = schedule_.b.starts[pair.b + 1];
        const i64 limit = product_.rules[0].limit;
        const i64 *a_degrees = product_.a_degrees.values.data(), *b_degrees = b_.ladder.sorted.values.data();
        // Most rows have room for b's lowest term alone. If that is also its first, it comes last
        // in each sum, and so can take all those rows in one loop.
        const bool lowest_apart = b_.ladder.order[begin] == begin;
        const size_t rest = begin + lowest_apart;
        for (size_t i = first; rest < end && i < stop;) {
            if (a_degrees[i] + b_degrees[rest] > limit) {
                i = lower_[i];
                continue;
            }
            const Sums<Sum> row = sums.from(rows_[i].offset);
            const i64 word = rows_[i].word;
            auto add_term = [&](Term y) { row.add(y.offset, word, y.word); };
            pulse.tick(b_.up_to(limit - a_degrees[i], rest, end, add_term) * sums.sum.effort());
            i++;
        }
        if (!lowest_apart) return;
        const Sums<Sum> column = sums.from(b_.terms[begin].offset);
        const i64 word = b_.terms[begin].word;
        auto add_term = [&](Term x) { column.add(x.offset, x.word, word); };
        pulse.tick(a_.up_to(limit - b_degrees[begin], first, stop, add_term) * sums.sum.effort());
    }

    template <class Sum>
    MVP_NOINLINE void under_rules(Schedule::Pair pair, Sums<Sum> sums, Pulse& pulse) const {
        const size_t begin = schedule_.b.starts[pair.b], end = schedule_.b.starts[pair.b + 1];
        const Rules& rules = product_.rules;
        Buffer<i64> room(rules.size());
        for (size_t i = schedule_.a.starts[pair.a]; i < schedule_.a.starts[pair.a + 1];) {
            for (size_t r = 0; r < room.size(); r++) room[r] = rules[r].limit - product_.a_degrees[i][r];
            if (room[0] < *b_.ladder.sorted[begin]) {
                i = lower_[i];
                continue;
            }
            const Term x = rows_[i++];
            b_.ladder.walk(begin, end, room.data(), [&](size_t rung) {
                const Term y = b_.terms[rung];
                sums.add(x.offset + y.offset, x.word, y.word);
            });
            pulse.tick((end - begin) * sums.sum.effort());
        }
    }

    const Product& product_;
    const Schedule& schedule_;
    const Buffer<Term> rows_;  // a's terms in their own order, which fixes the rounding of floats
    const ByDegree a_, b_;
    Buffer<u32> lower_;  // from each row to the next whose degree under the first rule is lower
};

template <class Feeder>
void multiply_by_chunks(const Product& product, const Schedule& schedule, double cost, Store& out) {
    const Feeder feeder(product, schedule);
    with_sum(product.a, product.b, product.bits, [&](auto sum) {
        gather<Worker<decltype(sum), Feeder>>(schedule.tasks(), cost, out, schedule, sum, feeder);
    });
}

}  // namespace

Plan plan_chunks(const Forecast& forecast, const std::vector<Chunking>& options) {
    const Product& product = forecast.product;
    const ScheduledAlgorithm algorithm =
        product.rules.empty() ? multiply_by_chunks<AllPairs> : multiply_by_chunks<PairsWithinBounds>;
    return plan_best_span(product, options, algorithm, [&](const Chunking& chunking) {
        const double per_pair = forecast.arithmetic + chunking.miss_cost(forecast.sum_bytes);
        return forecast.pairs * per_pair + chunking.loops * PER_LOOP + forecast.terms * PER_TERM +
               double(chunking.span) * forecast.sum_bytes * PER_BYTE_OF_SUMS;
    });
}

}  // namespace mvp
