// Estimates the time of each algorithm for a product.
//
// The constants are about nanoseconds on a server core. They were fitted by hand, on Skylake and on
// AMD EPYC, to the timings that `python -m benchmarks --methods` prints. Only their ratios matter.
#include "products/plan.hpp"

#include <array>

#include "products/transform.hpp"
#include "store/table.hpp"

namespace mvp {
namespace {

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

class Planner {
  public:
    Planner(const Product& product, Method wanted, double share)
        : product_(product), wanted_(wanted), share_(share), pairs_(share_ * product.pairs()) {
        const Store &a = product.a, &b = product.b;
        const bool pooled = !a.coeffs.pool.empty() || !b.coeffs.pool.empty();
        if (a.real() || (!pooled && product.bits <= 63)) return;
        cell_bytes_ = 16, per_pair_ = 2.2;
        if (!pooled && product.bits <= 127) return;
        auto pooled_share = [](const Store& s) {
            return std::min(1.0, double(s.coeffs.pool.size()) / double(s.size()));
        };
        const double large = 1 - (1 - pooled_share(a)) * (1 - pooled_share(b)),
                     limbs = a.coeffs.mean_limbs() * b.coeffs.mean_limbs();
        cell_bytes_ = 32, per_pair_ = 4 + 20 * large + std::min(limbs, 3.5 * std::pow(limbs, 0.8));
    }

    Plan choose(std::optional<Grid>& grid) {
        consider_all(grid);
        best_.terms = terms_;
        return best_;
    }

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
                 : pairs_ < 10000        ? pairs_ / 2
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

}  // namespace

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

Plan plan_product(const Product& product, Method wanted, double share, std::optional<Grid>& grid) {
    return Planner(product, wanted, share).choose(grid);
}

}  // namespace mvp
