// One chunk of the result at a time, in an array that fits the cache and is indexed by the
// trailing exponents. Reading the touched cells in order gives the terms already sorted.
#include "products/grid.hpp"

namespace mvp {
namespace {

struct Term {
    size_t offset;  // within its chunk
    i64 word;
};

Buffer<Term> chunk_terms(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span,
                         const u32* order = nullptr) {
    Buffer<Term> terms(store.size());
    for (size_t c = 0; c < chunks.size(); c++)
        for (size_t k = chunks.starts[c]; k < chunks.starts[c + 1]; k++) {
            size_t i = order ? order[k] : k;
            terms[k] = {cells[i] - chunks.leads[c] * span, store.coeffs.words[i]};
        }
    return terms;
}

// feed(pair, sum, cells, marks) adds up one pair of chunks.
template <class Sum, class Feed>
void run_schedule(const Schedule& schedule, const Sum& prototype, double nanoseconds, Store& out,
                  const Feed& feed) {
    using Cell = typename Sum::Cell;
    gather(schedule.tasks(), nanoseconds, out, [&] {
        return [&, sum = prototype, cells = Buffer<Cell>(schedule.span, Cell{}), marks = Marks(schedule.span),
                pulse = Pulse()](size_t task, Store& piece) mutable {
            schedule.for_each_target(task, [&](const Schedule::Target& target) {
                target.for_each_pair(
                    [&](Schedule::Pair pair) { feed(pair, sum, cells.data(), marks.data(), pulse); });
                marks.drain(target.first, target.last, [&](size_t cell) {
                    if (sum.emit(cells[cell], piece.coeffs)) target.push_key(cell, piece);
                });
                sum.recycle();
            });
        };
    });
}

template <class Sum>
MVP_NOINLINE void add_all_pairs(const Term* a, const Term* a_end, const Term* b, const Term* b_end, Sum& sum,
                                typename Sum::Cell* cells, unsigned char* marks) {
    if (b_end - b < a_end - a && b_end - b < 8) {
        // The longer chunk goes in the inner loop. Walking b backward keeps the order of the sums.
        for (const Term* y = b_end; y-- != b;) {
            auto* row = cells + y->offset;
            unsigned char* row_marks = marks + y->offset;
            const i64 word = y->word;
            for (const Term* x = a; x < a_end; x++) {
                const Term term = *x;
                sum.add(row[term.offset], term.word, word);
                row_marks[term.offset] = Marks::SET;
            }
        }
        return;
    }
    for (; a < a_end; a++) {
        auto* row = cells + a->offset;
        unsigned char* row_marks = marks + a->offset;
        const i64 word = a->word;
        for (const Term* y = b; y < b_end; y++) {
            const Term term = *y;
            sum.add(row[term.offset], word, term.word);
            row_marks[term.offset] = Marks::SET;
        }
    }
}

void multiply_all(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    const Schedule schedule(product, grid, span);
    const Buffer<Term> a = chunk_terms(product.a, grid.a, schedule.a, span),
                       b = chunk_terms(product.b, grid.b, schedule.b, span);
    with_sum(product.a, product.b, product.bits, [&](auto prototype) {
        run_schedule(schedule, prototype, nanoseconds, out,
                     [&](Schedule::Pair pair, auto& sum, auto* cells, unsigned char* marks, Pulse& pulse) {
                         const Term *x = &a[schedule.a.starts[pair.a]],
                                    *x_end = a.data() + schedule.a.starts[pair.a + 1];
                         const Term *y = &b[schedule.b.starts[pair.b]],
                                    *y_end = b.data() + schedule.b.starts[pair.b + 1];
                         const size_t row_cost = size_t(y_end - y) * sum.effort();
                         const size_t rows = row_cost < 4096 ? 4096 : 1;  // between two polls
                         for (const Term* stop; x < x_end; x = stop) {
                             stop = x + std::min(rows, size_t(x_end - x));
                             add_all_pairs(x, stop, y, y_end, sum, cells, marks);
                             pulse.tick(size_t(stop - x) * row_cost);
                         }
                     });
    });
}

// An operand of a truncated product, with each chunk's terms in ascending order of degree.
struct Graded {
    Ladder ladder;
    Buffer<Term> terms;

    Graded(const Store& store, const Degrees& degrees, const Buffer<u64>& cells, const Chunks& chunks,
           u64 span)
        : ladder(degrees, chunks.starts),
          terms(chunk_terms(store, cells, chunks, span, ladder.order.data())) {}

    // Under one rule: adds the products of `row` with the terms from a rung on, up to a degree.
    template <class Sum>
    MVP_INLINE size_t add_row(Term row, size_t rung, size_t end, i64 degree, Sum& sum,
                              typename Sum::Cell* cells, unsigned char* marks) const {
        const i64* degrees = ladder.sorted.values.data();
        const Term *first = terms.data() + rung, *last = terms.data() + end, *column = first;
        cells += row.offset, marks += row.offset;
        for (degrees += rung; column < last && *degrees++ <= degree; column++) {
            const Term term = *column;
            sum.add(cells[term.offset], row.word, term.word);
            marks[term.offset] = Marks::SET;
        }
        return size_t(column - first);
    }
};

class Bounded {
  public:
    const Schedule schedule;

    Bounded(const Product& product, const Grid& grid, u64 span)
        : schedule(product, grid, span),
          product_(product),
          rows_(chunk_terms(product.a, grid.a, schedule.a, span)),
          a_(product.a, product.a_degrees, grid.a, schedule.a, span),
          b_(product.b, product.b_degrees, grid.b, schedule.b, span),
          lower_(rows_.size()) {
        const Degrees& degrees = product.a_degrees;
        for (size_t i = rows_.size(); i--;) {
            size_t next = i + 1;
            while (next < rows_.size() && *degrees[next] >= *degrees[i]) next = lower_[next];
            lower_[i] = u32(next);
        }
    }

    template <class Sum>
    MVP_NOINLINE void under_one_rule(Schedule::Pair pair, Sum& sum, typename Sum::Cell* cells,
                                     unsigned char* marks, Pulse& pulse) const {
        const size_t first = schedule.a.starts[pair.a], stop = schedule.a.starts[pair.a + 1];
        const size_t begin = schedule.b.starts[pair.b], end = schedule.b.starts[pair.b + 1];
        const i64 limit = product_.rules[0].limit, *degrees = product_.a_degrees.values.data();
        // Most rows have room for b's lowest term alone. If that is also its first, it comes last
        // in each sum, and so can take all those rows in one loop.
        const bool apart = b_.ladder.order[begin] == begin;
        const size_t rest = begin + apart;
        for (size_t i = first; rest < end && i < stop;) {
            if (degrees[i] + b_.ladder.sorted.values[rest] > limit) {
                i = lower_[i];
                continue;
            }
            pulse.tick(b_.add_row(rows_[i], rest, end, limit - degrees[i], sum, cells, marks) * sum.effort());
            i++;
        }
        if (!apart) return;
        const i64 room = limit - b_.ladder.sorted.values[begin];
        Swapped<Sum> swapped{sum};
        pulse.tick(a_.add_row(b_.terms[begin], first, stop, room, swapped, cells, marks) * sum.effort());
    }

    template <class Sum>
    void under_rules(Schedule::Pair pair, Sum& sum, typename Sum::Cell* cells, unsigned char* marks,
                     Pulse& pulse) const {
        const size_t begin = schedule.b.starts[pair.b], end = schedule.b.starts[pair.b + 1];
        const Rules& rules = product_.rules;
        Buffer<i64> room(rules.size());
        for (size_t i = schedule.a.starts[pair.a]; i < schedule.a.starts[pair.a + 1];) {
            for (size_t r = 0; r < room.size(); r++) room[r] = rules[r].limit - product_.a_degrees[i][r];
            if (room[0] < *b_.ladder.sorted[begin]) {
                i = lower_[i];
                continue;
            }
            const Term row = rows_[i++];
            b_.ladder.walk(begin, end, room.data(), [&](size_t rung) {
                const Term term = b_.terms[rung];
                sum.add(cells[row.offset + term.offset], row.word, term.word);
                marks[row.offset + term.offset] = Marks::SET;
            });
            pulse.tick((end - begin) * sum.effort());
        }
    }

  private:
    // An accumulator that takes b's coefficient first.
    template <class Sum>
    struct Swapped {
        using Cell = typename Sum::Cell;
        Sum& sum;
        MVP_INLINE void add(Cell& cell, i64 b, i64 a) { sum.add(cell, a, b); }
    };

    const Product& product_;
    const Buffer<Term> rows_;  // a's terms in their own order, which fixes the rounding of floats
    const Graded a_, b_;
    Buffer<u32> lower_;  // from each row to the next whose degree under the first rule is lower
};

void multiply_bounded(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    const Bounded bounded(product, grid, span);
    with_sum(product.a, product.b, product.bits, [&](auto prototype) {
        run_schedule(bounded.schedule, prototype, nanoseconds, out,
                     [&](Schedule::Pair pair, auto& sum, auto* cells, unsigned char* marks, Pulse& pulse) {
                         if (product.rules.size() == 1)
                             return bounded.under_one_rule(pair, sum, cells, marks, pulse);
                         bounded.under_rules(pair, sum, cells, marks, pulse);
                     });
    });
}

}  // namespace

void multiply_by_chunks(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    (product.rules.empty() ? multiply_all : multiply_bounded)(product, grid, span, nanoseconds, out);
}

}  // namespace mvp
