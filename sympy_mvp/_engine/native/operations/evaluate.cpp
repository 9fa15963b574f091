// Float evaluation at many points. The sorted terms form a trie of their variables' powers, which
// is compiled to a short program and run on a block of points at a time, in vector registers.
// Products and sums are rounded one by one, so every processor gives the same bits.
#include "operations/evaluate.hpp"

#include <map>

namespace mvp {
namespace {

constexpr size_t UNROLL = 8;  // vectors to a block

struct Program {
    enum Kind : u32 { term, open, close };  // sum += c power; save the sum; sum = saved + sum power
    struct Step {
        Kind kind;
        u32 power;
        double coefficient;
    };
    std::vector<Entry> powers{{0, 0}};  // by variable, sign and magnitude; the first is 1
    Buffer<Step> steps;
    size_t depth = 0;

    explicit Program(const Store& store) {
        auto order = [](const Entry& e) {
            return std::tuple(e.variable, e.exponent < 0, magnitude(e.exponent));
        };
        std::map<decltype(order({})), u32> numbers;
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++)
            store.layout().decode(store.keys[i], [&](u32 v, i64 e) {
                numbers.emplace(order({v, e}), 0);
                pulse.tick(32);
            });
        for (auto& [power, number] : numbers) {
            auto [variable, negative, size] = power;
            number = u32(powers.size());
            powers.push_back({variable, negative ? -i64(size) : i64(size)});
        }
        std::vector<u32> path, term_path;
        auto close_to = [&](size_t length) {
            for (; path.size() > length; path.pop_back()) steps.push({close, path.back(), 0});
        };
        for (size_t i = 0; i < store.size(); i++) {
            term_path.clear();
            store.layout().decode(store.keys[i], [&](u32 v, i64 e) {
                term_path.push_back(numbers[order({v, e})]);
                pulse.tick(32);
            });
            if (term_path.empty()) term_path.push_back(0);
            close_to(
                size_t(std::mismatch(path.begin(), path.end(), term_path.begin(), term_path.end() - 1).first -
                       path.begin()));
            while (path.size() + 1 < term_path.size()) {
                path.push_back(term_path[path.size()]);
                steps.push({open, 0, 0});
            }
            depth = std::max(depth, path.size());
            steps.push({term, term_path.back(), store.coeffs.floating(i)});
        }
        close_to(0);
    }
};

template <class V>
struct Block {
    V part[UNROLL];

    MVP_INLINE void multiply(const Block& by) {
        for (size_t u = 0; u < UNROLL; u++) part[u] *= by.part[u];
    }
};

// Fills the table of powers; load(variable, values) fetches a variable's values for this block.
template <class V, class Load>
MVP_INLINE void raise(const Program& program, Block<V>* table, Load&& load) {
    for (V& part : table[0].part) part = V{} + 1;
    Block<V> base = table[0];
    for (size_t k = 1; k < program.powers.size(); k++) {
        const Entry now = program.powers[k], before = program.powers[k - 1];
        const bool goes_on =
            k > 1 && now.variable == before.variable && (now.exponent < 0) == (before.exponent < 0);
        if (!goes_on) {
            load(now.variable, reinterpret_cast<double*>(&base));
            for (size_t u = 0; now.exponent < 0 && u < UNROLL; u++) base.part[u] = 1 / base.part[u];
        }
        Block<V> value = table[goes_on ? k - 1 : 0], square = base;
        for (u64 gap = magnitude(now.exponent - (goes_on ? before.exponent : 0));; square.multiply(square)) {
            if (gap & 1) value.multiply(square);
            if (!(gap /= 2)) break;
        }
        table[k] = value;
    }
}

template <class V>
MVP_INLINE void run(const Program& program, const Block<V>* table, Block<V>* stack, Block<V>& result) {
    V sum[UNROLL] = {};
    for (const Program::Step& step : program.steps) {
        const V* power = table[step.power].part;
        if (MVP_LIKELY(step.kind == Program::term)) {
            MVP_UNROLL
            for (size_t u = 0; u < UNROLL; u++) sum[u] += power[u] * step.coefficient;
        } else if (step.kind == Program::open) {
            MVP_UNROLL
            for (size_t u = 0; u < UNROLL; u++) stack->part[u] = std::exchange(sum[u], V{});
            stack++;
        } else {
            stack--;
            MVP_UNROLL
            for (size_t u = 0; u < UNROLL; u++) sum[u] = stack->part[u] + sum[u] * power[u];
        }
    }
    for (size_t u = 0; u < UNROLL; u++) result.part[u] = sum[u];
}

}  // namespace

void evaluate(const Store& store, const std::vector<const double*>& columns, const std::vector<size_t>& steps,
              double* out, size_t count) {
    const Program program(align({&store, nullptr}, store.layout(), true));
    const size_t work = program.steps.size() + 4 * program.powers.size();
    const size_t per_task = std::max<size_t>(1, 32768 / work) * 8 * UNROLL,
                 tasks = (count + per_task - 1) / per_task;
    const int lanes = settings.lanes;
    for_each_task(threads_for(double(work) * double(count) / 12, tasks), tasks, [&](size_t task) {
        Lines<double> scratch((program.powers.size() + program.depth + 1) * 8 * UNROLL);
        vectorised(lanes, [&](auto width) {
            using V = typename LaneType<width>::type;
            constexpr size_t POINTS = width * UNROLL;
            Block<V>*result = reinterpret_cast<Block<V>*>(scratch.data()), *table = result + 1,
            *stack = table + program.powers.size();
            for (size_t first = task * per_task; first < std::min(count, (task + 1) * per_task);
                 first += POINTS) {
                const size_t points = std::min(POINTS, count - first);
                raise(program, table, [&](u32 v, double* values) {
                    if (steps[v] && points == POINTS)
                        return void(std::memcpy(values, columns[v] + first, POINTS * sizeof(double)));
                    double some[POINTS];
                    for (size_t p = 0; p < POINTS; p++)
                        some[p] = columns[v][(first + std::min(p, points - 1)) * steps[v]];
                    std::memcpy(values, some, sizeof some);
                });
                run(program, table, stack, *result);
                std::memcpy(out + first, result, points * sizeof(double));
            }
        });
    });
}

}  // namespace mvp
