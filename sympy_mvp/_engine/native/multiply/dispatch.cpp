// Chooses the algorithm for a product, by estimating the time of each.
//
// The constants are about nanoseconds on a server core. They were fitted by hand, on Skylake and on
// AMD EPYC, to the timings that `python -m benchmarks --methods` prints. Only their ratios matter.
#include <array>
#include <cmath>

#include "../table.hpp"
#include "grid.hpp"
#include "transform.hpp"

namespace mvp {
namespace {

struct Plan {
    Method method = Method::automatic;
    double cost = INFINITY;
    u64 span = 0;
    bool tiled = false;     // for residues
    bool distinct = false;  // for scatter
    double terms = 0;       // about how many the result has
};

// How many distinct monomials the pairs give, from how often a sample repeats itself. The estimate
// errs on the low side when some monomials arise much more often than others.
double estimate_terms(const Product& product) {
    const double most = std::min(4 * std::sqrt(product.pairs()), 1e6);
    for (double count = std::min(most, 64.0);; count = std::min(most, 4 * count)) {
        const Monomials sample = sample_keys(product, size_t(count));
        double repeats = 0;
        with_keys(sample.layout, [&](auto keys) {
            Table<decltype(keys)> table(keys, sample.layout, size_t(count));
            Buffer<u32> seen(size_t(count), 0);
            for (size_t i = 0; i < seen.size(); i++)
                repeats += seen[table.insert(sample[i], sample.length(i))]++;
        });
        if (repeats >= 6 || count == most)
            return std::min(product.pairs(), count * count / (2 * repeats + 1));
    }
}

// About how many chunks of this span the cells make, from a few stretches of them.
double estimate_chunks(const Buffer<u64>& cells, u64 span) {
    const size_t stretch = 64, step = std::max(cells.size() / 16, stretch);
    double breaks = 0, seen = 0;
    for (size_t begin = 0; begin + 1 < cells.size(); begin += step) {
        const size_t end = std::min(begin + stretch + 1, cells.size());
        u64 limit = (cells[begin] / span + 1) * span;
        for (size_t i = begin + 1; i < end; i++)
            if (cells[i] >= limit) breaks++, limit = span == 1 ? 0 : (cells[i] / span + 1) * span;
        seen += double(end - begin - 1);
    }
    return 1 + breaks * double(cells.size() - 1) / std::max(seen, 1.0);
}

double mean_limbs(const Store& store) {
    return std::max(1.0, double(store.coeffs.pool.size()) / double(store.size()));
}

// About what share of the pairs of items obey the rules, were the rules independent.
double share_within(const Degrees& a, const Degrees& b, const Rules& rules) {
    constexpr size_t BINS = 64;
    double share = 1;
    for (size_t r = 0; r < rules.size(); r++) {
        const Range in_a = a.range(r), in_b = b.range(r);
        const i64 room = rules[r].limit - in_a.low - in_b.low;
        if (room < 0) return 0;
        const int shift = std::max(bit_length(u64(room)) - bit_length(BINS - 1), 0);
        const size_t top = size_t(room >> shift);
        auto counts = [&](const Degrees& side, i64 low) {
            std::array<size_t, BINS + 1> bins{};
            for (size_t i = 0; i < side.size(); i++)
                bins[std::min(size_t(side[i][r] - low) >> shift, BINS)]++;
            return bins;
        };
        const auto left = counts(a, in_a.low), right = counts(b, in_b.low);
        double pairs = 0, below = 0;
        for (size_t k = 0; k <= top; k++) below += double(right[k]), pairs += below * double(left[top - k]);
        share *= pairs / double(a.size()) / double(b.size());
    }
    return share;
}

class Planner {
  public:
    Planner(const Product& product, Method wanted)
        : product_(product),
          wanted_(wanted),
          share_(share_within(product.a_degrees, product.b_degrees, product.rules)),
          pairs_(share_ * product.pairs()) {
        const Store &a = product.a, &b = product.b;
        const bool pooled = !a.coeffs.pool.empty() || !b.coeffs.pool.empty();
        if (a.real() || (!pooled && product.bits <= 63)) return;
        cell_bytes_ = 16, per_pair_ = 2.2;
        if (!pooled && product.bits <= 127) return;
        auto share = [](const Store& s) {
            return std::min(1.0, double(s.coeffs.pool.size()) / double(s.size()));
        };
        const double large = 1 - (1 - share(a)) * (1 - share(b)), limbs = mean_limbs(a) * mean_limbs(b);
        cell_bytes_ = 32, per_pair_ = 4 + 20 * large + std::min(limbs, 3.5 * std::pow(limbs, 0.8));
    }

    Plan choose(std::optional<Grid>& grid) {
        consider_all(grid);
        best_.terms = terms_;
        return best_;
    }

    // The graded method must read the terms to know its cost, so it is offered what chunks take at
    // best. With few pairs to a term, that reading would not pay.
    double graded_budget() const {
        if (wanted_ != Method::automatic) return wanted_ == Method::graded ? 1e10 : 0;
        const double inputs = double(product_.a.size() + product_.b.size());
        return pairs_ > 4 * inputs + 4000 ? pairs_ * 2 + inputs * 40 : 0;
    }
    double share() const { return share_; }

  private:
    void offer(const Plan& plan) {
        if ((wanted_ == Method::automatic || wanted_ == plan.method) && plan.cost < best_.cost) best_ = plan;
    }

    void consider_all(std::optional<Grid>& grid) {
        const double rows = double(product_.rows().size());
        const Layout& layout = product_.a.layout();
        const double words = layout.listed() ? 8 : layout.words;
        if (product_.rules.empty() && rows <= MAX_MERGE_ROWS)
            offer({Method::merge, pairs_ * (per_pair_ + 2 + rows * words)});
        // Setting up a grid takes 10 microseconds, and reads each exponent twice.
        const double setup = 10000 + double(product_.a.size() + product_.b.size()) * (6 + layout.variables);
        if (best_.method == Method::merge && (best_.cost < setup + pairs_ * (per_pair_ + 3) || rows < 4))
            return;
        // A truncated product has from about as many terms as its factors to one for each pair.
        terms_ = !product_.rules.empty() ? std::min(pairs_, std::sqrt(pairs_ * rows)) / 2
                 : pairs_ < 4000         ? pairs_ / 2
                                         : estimate_terms(product_);
        if (product_.rules.empty() && terms_ > 1e6)
            require_memory(terms_ * 8 * (1 + std::max(1u, layout.words)) / 2);
        const double sorting = layout.listed() ? 12 * std::log2(rows + 1) : 14 + 6 * words;
        offer({Method::scatter, 1000 + pairs_ * (per_pair_ + 4 + 2 * words) + terms_ * (10 + sorting)});
        if (layout.words == 1 && product_.rules.empty())
            offer({Method::scatter, 1000 + pairs_ * (per_pair_ + sorting), 0, false, true});
        if ((wanted_ == Method::automatic && best_.cost < setup + pairs_ * per_pair_ / 8) ||
            wanted_ == Method::scatter)
            return;
        if (!(grid = Grid::of_product(product_))) return;
        terms_ = std::min(2 * terms_, double(grid->cells));
        consider_grid(*grid);
    }

    void consider_grid(const Grid& grid) {
        const bool whole = product_.rules.empty() && !product_.a.real();
        const double inputs = double(product_.a.size() + product_.b.size()),
                     limbs = double(product_.bits / 64 + 1);
        if (whole) {
            double cells = double(grid.a.back() + grid.b.back() + 1),
                   bits = cells * double(product_.bits + 1);
            if (bits < (settings.lanes == 2 ? 2e9 : 8e9) && cells < 16 * pairs_)
                offer({Method::kronecker,
                       2000 + long_product_cost(bits) + cells * (8 + 3 * limbs) + inputs * 8});
        }
        const double primes = whole ? double(count_primes(product_)) : 0,
                     passes = std::ceil(primes / settings.lanes);
        const double tiles = primes ? double(count_tiles(grid.a)) * double(count_tiles(grid.b)) : 0;
        const double per_vector = settings.lanes == 2 ? 2 : 1;  // without a fused multiply-add
        const double tile_cost = 7 * per_vector * tiles, single_cost = 2 * pairs_;
        const double conversions = 4000 + primes * (500 + 6 * primes) + inputs * (15 + passes * (4 + limbs)) +
                                   terms_ * (25 + 4 * primes + 0.35 * primes * limbs);

        double row_cost = INFINITY;
        if (product_.rules.empty() && product_.bits <= 53) {
            const RunCount a = count_runs(grid.a), b = count_runs(grid.b);
            // Each value of a meets each vector that b's runs overlap; the additions wait for each other.
            const double vectors = double(b.cells) / settings.lanes + double(b.runs);
            row_cost = 10 * double(a.runs) * double(b.runs) + 0.9 * double(a.cells) * vectors + inputs * 8;
        }

        u64 span = 1;
        for (size_t k = grid.axes.size();; span *= grid.axes[--k].size) {
            if (span > (1 << 24)) break;
            if (k && span * grid.axes[k - 1].size <= 256) continue;  // a longer span is as cheap to hold
            double in_a = estimate_chunks(grid.a, span), in_b = estimate_chunks(grid.b, span), share = 1;
            // Rules keep a larger share of the pairs of chunks than of the pairs of terms.
            if (!product_.rules.empty() && share_ * in_a * in_b < 5e7) {
                const Chunks a(grid.a, span), b(grid.b, span);
                in_a = double(a.size()), in_b = double(b.size());
                share =
                    share_within(a.least(product_.a_degrees), b.least(product_.b_degrees), product_.rules);
            }
            const double chunk_pairs = share * in_a * in_b, cells = double(span);
            const double reached = product_.rules.empty() ? chunk_pairs : std::sqrt(chunk_pairs * in_a);
            const double targets = std::min({reached, double(grid.cells / span), terms_}) + 1;
            if (chunk_pairs < 5e7) {
                const double loops = std::sqrt(share * share_) * std::min(in_a * double(product_.b.size()),
                                                                          in_b * double(product_.a.size()));
                const double shared = chunk_pairs * 60 + loops * 3 + targets * (60 + cells / 64) + cells;
                // What matters to the cache is how many cells one chunk touches.
                auto misses = [&](double bytes) {
                    bytes = std::min(cells * bytes, terms_ / targets * 64);
                    return bytes < 32e3 ? 0 : bytes < 7e5 ? 0.3 : bytes < 8e6 ? 2.5 : 6;
                };
                offer({Method::chunks,
                       shared + pairs_ * (per_pair_ + misses(cell_bytes_)) + terms_ * 6 +
                           cells * cell_bytes_ / 4,
                       span});
                offer({Method::rows,
                       shared - loops * 3 + row_cost * (1 + misses(8) / 3) + terms_ * 10 + cells * 2, span});
                const double products =
                    passes * (std::min(tile_cost, single_cost) * (1 + misses(64) / 3) + loops * 2);
                if (primes && cells * primes < 2e7)
                    offer({Method::residues, shared + products + conversions + cells * passes * 16, span,
                           tile_cost < single_cost});
            }
            if (!k) break;
        }
    }

    const Product& product_;
    const Method wanted_;
    const double share_, pairs_;  // of the pairs that obey the rules
    double cell_bytes_ = 8, per_pair_ = 1.5, terms_ = 0;
    Plan best_;
};

void run_plan(const Product& product, const Plan& plan, const std::optional<Grid>& grid, Store& out) {
    // Growing by steps would copy the terms, and touch twice the memory.
    const double room = std::min(product.pairs(), 1.5 * plan.terms);
    if (product.rules.empty() && room * 64 * std::max(1u, out.layout().words) < double(settings.memory))
        out.reserve(size_t(room));
    switch (plan.method) {
        case Method::merge: return multiply_by_merge(product, out);
        case Method::scatter: return multiply_by_scatter(product, plan.distinct, out);
        case Method::chunks: return multiply_by_chunks(product, *grid, plan.span, plan.cost, out);
        case Method::rows: return multiply_by_rows(product, *grid, plan.span, plan.cost, out);
        case Method::residues:
            return multiply_by_residues(product, *grid, plan.span, plan.tiled, plan.cost, out);
        case Method::kronecker: return multiply_by_kronecker(product, *grid, out);
        case Method::line:
        case Method::graded:
        case Method::automatic: throw NotApplicable();
    }
}

// Under a loose bound, a method for full products may be quicker than any that skips pairs: one
// long product does not go by pairs at all. Does nothing, and says so, unless that is the case.
bool cut_from_full(const Product& bounded, const Plan& rival, double share, Store& out) {
    if (rival.cost < 2e5 || share < 0.01) return false;
    const Rules none;
    const Degrees ungraded;
    const Product product{bounded.a, bounded.b, none, ungraded, ungraded, bounded.bits};
    try {
        std::optional<Grid> grid;
        const Plan plan = Planner(product, Method::automatic).choose(grid);
        // A truncated scatter keeps all its terms in one table, which misses the cache.
        const double misses =
            rival.method == Method::scatter && plan.terms > 1e5 ? 150 * share * plan.terms : 0;
        const double bytes = plan.terms * (8.0 * double(1 + product.key_length()) + double(product.bits) / 8);
        if (1.5 * (plan.cost + bytes) > rival.cost + misses || 16 * bytes > double(settings.memory))
            return false;
        Store full = out.blank();
        run_plan(product, plan, grid, full);
        out = select(full, bounded.rules);
        return true;
    } catch (const std::bad_alloc&) {
    } catch (const FloatOverflow&) {  // perhaps in a term that is not wanted
    }
    return false;
}

void run(const Product& product, Method wanted, Store& out) {
    // Below these sizes, planning would take longer than the product.
    const bool is_short = product.pairs() <= 3000 && product.bits <= 127 && product.rows().size() > 1;
    if ((wanted == Method::automatic ? is_short : wanted == Method::line) && multiply_on_line(product, out))
        return;
    if (wanted == Method::automatic && product.rules.empty() && product.rows().size() <= MAX_MERGE_ROWS &&
        product.pairs() <= 200)
        return multiply_by_merge(product, out);
    std::optional<Grid> grid;
    Planner planner(product, wanted);
    if (const double budget = planner.graded_budget(); budget && multiply_graded(product, budget, out))
        return;
    const Plan plan = planner.choose(grid);
    const bool is_free = wanted == Method::automatic && !product.rules.empty();
    if (!is_free || !cut_from_full(product, plan, planner.share(), out)) run_plan(product, plan, grid, out);
}

// Drops the terms that are in no pair that obeys the rules, and the rules that all pairs obey.
// Leaves the degrees of the remaining terms under the remaining rules.
Rules prune(Store& a, Store& b, const Rules& rules, Degrees (&degree)[2]) {
    Rules binding;
    Buffer<unsigned char> keep[2] = {{a.size(), 1}, {b.size(), 1}};
    for (const Rule& rule : rules) {
        for (int side : {0, 1}) degree[side] = {1, degrees((side ? b : a).keys, rule.weights)};
        const Range range[2] = {degree[0].range(0), degree[1].range(0)};
        if (range[0].high + range[1].high <= rule.limit) continue;
        binding.push_back(rule);
        for (int side : {0, 1}) {
            const i64 most = rule.limit - range[1 - side].low;
            for (size_t i = 0; range[side].high > most && i < keep[side].size(); i++)
                keep[side][i] &= degree[side].values[i] <= most;
        }
    }
    for (int side : {0, 1}) {
        Store& store = side ? b : a;
        const bool shrinks = std::count(keep[side].begin(), keep[side].end(), 0);
        if (shrinks) store = select(store, keep[side].data());
        if (shrinks || rules.size() > 1 || binding.empty()) degree[side] = degrees(store.keys, binding);
    }
    return binding;
}

// An order on aligned float polynomials that depends on their values alone: the longer first.
bool comes_first(const Store& a, const Store& b) {
    if (a.size() != b.size()) return a.size() > b.size();
    return with_keys(a.layout(), [&](auto keys) {
        for (size_t i = 0; i < a.size(); i++) {
            if (int order = keys.compare(a.keys[i], b.keys[i])) return order < 0;
            if (a.coeffs.words[i] != b.coeffs.words[i]) return a.coeffs.floating(i) < b.coeffs.floating(i);
        }
        return true;
    });
}

// Marks the few coefficients, if any, that are far longer than the rest. The dense algorithms
// would give every coefficient their length.
bool find_outliers(const Store& store, Buffer<unsigned char>& marks) {
    if (store.coeffs.pool.empty()) return false;
    const size_t usual = size_t(4 * mean_limbs(store));
    size_t count = 0;
    marks.resize(store.size());
    for (size_t i = 0; i < store.size(); i++) count += marks[i] = store.coeffs.integer(i).size > usual;
    return count && count * 32 < store.size();
}

}  // namespace

Monomials sample_keys(const Product& product, size_t count) {
    Monomials sample(product.a.layout());
    Buffer<i64> key(product.key_length());
    with_keys(sample.layout, [&](auto keys) {
        u64 state = 0;
        auto draw = [&](const Store& from) {
            state += 0xa0761d6478bd642f;
            u128 mixed = u128(state) * (state ^ 0xe7037ed1a0b428db);
            return keys.at(from.keys, size_t(u128(u64(mixed) ^ u64(mixed >> 64)) * from.size() >> 64));
        };
        Pulse pulse;
        for (size_t k = 0; k < count; k++, pulse.tick(32)) {
            const i64* left = draw(product.a);
            keys.add(left, draw(product.b), key.data());
            keys.push(sample, key.data());
        }
    });
    return sample;
}

Store multiply(const Operand& left, const Operand& right, u32 variables, const Rules& rules, bool commute,
               Method method) {
    const Operand both[] = {left, right};
    const bool real = left.store->real() || right.store->real();
    if (!left.store->size() || !right.store->size()) return Store(Layout::packed(variables, 0), real, 0);
    if (std::max(left.store->size(), right.store->size()) >> 32)
        throw TooLarge("a factor has more than 2^32 terms");
    auto [layout, reach] = common_layout(both, 2, variables, true);
    Store a = align(left, layout, real), b = align(right, layout, real), out(layout, real, reach);
    if (real && commute && !comes_first(a, b)) std::swap(a, b);
    Degrees degree[2];
    const Rules binding = rules.empty() || !a.size() || !b.size() ? Rules() : prune(a, b, rules, degree);
    if (!a.size() || !b.size()) return out;

    if (method == Method::automatic && !real && std::min(a.size(), b.size()) > 256) {
        Buffer<unsigned char> marks;
        for (int side = 0; side < 2; side++, std::swap(a, b)) {
            if (!find_outliers(a, marks)) continue;
            auto part = [&] {
                Store some = select(a, marks.data());
                for (unsigned char& mark : marks) mark = !mark;
                return multiply({&some, nullptr}, {&b, nullptr}, variables, binding, false);
            };
            const Store large = part(), others = part();
            return add({&large, nullptr}, {&others, nullptr}, variables, false);
        }
    }
    run({a, b, binding, degree[0], degree[1], real ? 0 : product_bits(a, b)}, method, out);
    if (!a.denominator.is_one() || !b.denominator.is_one()) out.denominator = a.denominator * b.denominator;
    return finished(std::move(out));
}

}  // namespace mvp
