// One chunk of the result at a time, in an array that fits the cache and is indexed by the
// trailing exponents. Reading the touched cells in order gives the terms already sorted.
#include "grid.hpp"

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

void multiply_bounded(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    const Degrees in_a = degrees(product.a.keys, product.rules),
                  in_b = degrees(product.b.keys, product.rules);
    const Schedule schedule(product, grid, span, &in_a, &in_b);
    const Ladder ladder(in_b, schedule.b.starts);
    const Buffer<Term> a = chunk_terms(product.a, grid.a, schedule.a, span);
    const Buffer<Term> b = chunk_terms(product.b, grid.b, schedule.b, span, ladder.order.data());
    const size_t rules = product.rules.size();

    // The rows stay in their own order, which fixes the rounding of floats. From a row of too high
    // a degree, lower[i] leads to the next that is lower under the first rule.
    Buffer<u32> lower(a.size());
    for (size_t i = a.size(); i--;) {
        size_t next = i + 1;
        while (next < a.size() && *in_a[next] >= *in_a[i]) next = lower[next];
        lower[i] = u32(next);
    }
    with_sum(product.a, product.b, product.bits, [&](auto prototype) {
        run_schedule(
            schedule, prototype, nanoseconds, out,
            [&](Schedule::Pair pair, auto& sum, auto* cells, unsigned char* marks, Pulse& pulse) {
                const size_t begin = schedule.b.starts[pair.b], end = schedule.b.starts[pair.b + 1];
                const i64 limit = product.rules[0].limit, highest = limit - *ladder.sorted[begin];
                const i64 *row_degrees = in_a.values.data(), *column_degrees = ladder.sorted.values.data();
                const Term* columns = b.data();
                Buffer<i64> room(rules > 1 ? rules : 0);
                for (size_t i = schedule.a.starts[pair.a], stop = schedule.a.starts[pair.a + 1]; i < stop;) {
                    if (row_degrees[i * rules] > highest) {
                        i = lower[i];
                        continue;
                    }
                    auto* row = cells + a[i].offset;
                    unsigned char* row_marks = marks + a[i].offset;
                    auto add = [&sum, row, row_marks, columns, word = a[i].word](size_t rung) {
                        const Term term = columns[rung];
                        sum.add(row[term.offset], word, term.word);
                        row_marks[term.offset] = Marks::SET;
                    };
                    if (rules == 1) {
                        const i64 left = limit - row_degrees[i];
                        for (size_t rung = begin; rung < end && column_degrees[rung] <= left; rung++)
                            add(rung);
                    } else {
                        for (size_t r = 0; r < rules; r++) room[r] = product.rules[r].limit - in_a[i][r];
                        ladder.walk(begin, end, room.data(), add);
                    }
                    pulse.tick((end - begin) * sum.effort());
                    i++;
                }
            });
    });
}

}  // namespace

void multiply_by_chunks(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    (product.rules.empty() ? multiply_all : multiply_bounded)(product, grid, span, nanoseconds, out);
}

}  // namespace mvp
