// Dense operands whose sums fit a double: floats, and integers below 2^53. Runs of consecutive
// cells are convolved with vector instructions, a vector of sums at a time.
#include "products/grid.hpp"

namespace mvp {
namespace {

// From this length on, a run is taken four vectors at a time, which hides the additions' latency.
constexpr u32 LONG_RUN = 40;
constexpr size_t PAD = 8, LONG_PAD = 4 * PAD;  // zeros round a run, as wide as the widest load

// An operand as runs, with zeros in their short gaps.
struct Runs {
    struct Run {
        u32 offset, length;  // in cells, within its chunk
        size_t first;        // among the values
    };
    std::vector<u32> starts;  // the first run of each chunk
    Buffer<Run> runs;
    Buffer<double> values;

    Runs(const Store& store, const Buffer<u64>& cells, const Chunks& chunks, u64 span) {
        auto pad = [&](size_t count) { std::fill_n(values.extend(count), count, 0.0); };
        pad(PAD);
        for (size_t c = 0; c < chunks.size(); c++) {
            starts.push_back(u32(runs.size()));
            for (size_t i = chunks.starts[c], end; i < chunks.starts[c + 1];) {
                for (end = i + 1; end < chunks.starts[c + 1] && cells[end] - cells[end - 1] <= RUN_GAP;)
                    end++;
                const u64 first = cells[i], length = cells[end - 1] - first + 1;
                if (length >= LONG_RUN) pad(LONG_PAD);
                runs.push({u32(first - chunks.leads[c] * span), u32(length), values.size()});
                pad(length + (length >= LONG_RUN ? LONG_PAD : PAD));
                for (; i < end; i++) values[runs.back().first + cells[i] - first] = store.coeffs.as_double(i);
            }
        }
        starts.push_back(u32(runs.size()));
    }
};

// Each sum takes a's terms in ascending order, one rounding at a time, as in the other methods.
template <class V, i64 COUNT>
MVP_INLINE void convolve(const double* a, i64 a_length, const double* b, i64 b_length, double* sums,
                         unsigned char* marks) {
    constexpr i64 LANES = sizeof(V) / sizeof(double), STEP = COUNT * LANES;
    for (i64 k = 0; k < a_length + b_length - 1; k += STEP) {
        V sum[COUNT], column;
        for (i64 u = 0; u < COUNT; u++) std::memcpy(&sum[u], sums + k + u * LANES, sizeof(V));
        for (i64 i = std::max<i64>(k - b_length + 1, 0), stop = std::min(k + STEP, a_length); i < stop; i++) {
            MVP_UNROLL
            for (i64 u = 0; u < COUNT; u++) {
                std::memcpy(&column, b + k - i + u * LANES, sizeof(V));
                sum[u] += a[i] * column;
            }
        }
        for (i64 u = 0; u < COUNT; u++) std::memcpy(sums + k + u * LANES, &sum[u], sizeof(V));
        std::memset(marks + k, Marks::SET, STEP);
    }
}

}  // namespace

RunCount count_runs(const Buffer<u64>& cells) {
    RunCount count{1, 1};
    for (size_t i = 1; i < cells.size(); i++) {
        const u64 step = cells[i] - cells[i - 1];
        count.runs += step > RUN_GAP, count.cells += step > RUN_GAP ? 1 : step;
    }
    return count;
}

void multiply_by_rows(const Product& product, const Grid& grid, u64 span, double nanoseconds, Store& out) {
    const Schedule schedule(product, grid, span);
    const Runs a(product.a, grid.a, schedule.a, span), b(product.b, grid.b, schedule.b, span);
    const int lanes = settings.lanes;
    gather(schedule.tasks(), nanoseconds, out, [&] {
        return [&, sums = Buffer<double>(span + LONG_PAD, 0), marks = Marks(span), pulse = Pulse()](
                   size_t task, Store& piece) mutable {
            schedule.for_each_target(task, [&](const Schedule::Target& target) {
                vectorised(lanes, [&](auto width) {
                    using V = typename LaneType<width>::type;
                    target.for_each_pair([&](Schedule::Pair pair) {
                        const Runs::Run *first = &b.runs[b.starts[pair.b]],
                                        *last = b.runs.data() + b.starts[pair.b + 1];
                        const size_t effort = last[-1].first + last[-1].length - first->first;
                        const double* columns = b.values.data();
                        for (size_t r = a.starts[pair.a]; r < a.starts[pair.a + 1]; r++)
                            // A long run goes in pieces, so that there is a poll between them.
                            for (u32 done = 0; done < a.runs[r].length; done += 64) {
                                const Runs::Run x = a.runs[r];
                                const u32 length = std::min<u32>(x.length - done, 64);
                                const double* row = &a.values[x.first + done];
                                double* cells = &sums[x.offset + done];
                                unsigned char* flags = marks.data() + x.offset + done;
                                // Walking b's runs backward keeps the order of the sums.
                                for (const Runs::Run* y = last; y-- != first;)
                                    if (y->length < LONG_RUN)
                                        convolve<V, 1>(row, length, columns + y->first, y->length,
                                                       cells + y->offset, flags + y->offset);
                                    else
                                        convolve<V, 4>(row, length, columns + y->first, y->length,
                                                       cells + y->offset, flags + y->offset);
                                pulse.tick(effort * length / 4);
                            }
                    });
                });
                marks.drain(target.first, target.last + LONG_PAD, [&](size_t cell) {
                    const double sum = std::exchange(sums[cell], 0);
                    if (piece.coeffs.push_double(sum)) target.push_key(cell, piece);
                });
            });
        };
    });
}

}  // namespace mvp
