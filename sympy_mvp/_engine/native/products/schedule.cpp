#include "products/schedule.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double PER_CHUNK_PAIR = 60, PER_TARGET = 60;
constexpr double PER_CELL = 1;                  // of the span, once: its key
constexpr double PER_CELL_OF_TARGET = 1. / 64;  // looking at its mark
constexpr double PER_MARKED_BLOCK = 10;         // of 64 cells, in which there is a term

// Each level of the cache: the bytes that it holds, and what an access costs more than in the first.
constexpr std::pair<double, double> CACHE_LEVELS[] = {{32e3, 0}, {7e5, 0.3}, {8e6, 2.5}};
constexpr double MAIN_MEMORY = 6;

constexpr u64 MIN_SPAN = 256;  // a longer one is as cheap to hold
constexpr u64 MAX_SPAN = 1 << 24;
constexpr double MAX_CHUNK_PAIRS = 5e7;

// About how many chunks of this span the cells make, from a few stretches of them.
double estimate_chunks(const Buffer<u64>& cells, u64 span) {
    if (cells.back() < span) return 1;
    constexpr size_t STRETCH = 64;
    const size_t step = std::max(cells.size() / 16, STRETCH);
    double breaks = 0, seen = 0;
    for (size_t begin = 0; begin + 1 < cells.size(); begin += step) {
        const size_t end = std::min(begin + STRETCH + 1, cells.size());
        u64 limit = (cells[begin] / span + 1) * span;
        for (size_t i = begin + 1; i < end; i++) {
            if (cells[i] < limit) continue;
            breaks++;
            limit = (cells[i] / span + 1) * span;
        }
        seen += double(end - begin - 1);
    }
    return 1 + breaks * double(cells.size() - 1) / std::max(seen, 1.0);
}

std::optional<Chunking> chunking(const Forecast& forecast, const Grid& grid, u64 span) {
    const Product& product = forecast.product;
    double in_a = estimate_chunks(grid.a, span), in_b = estimate_chunks(grid.b, span);
    double share = 1;
    // Rules keep a larger share of the pairs of chunks than of the pairs of terms.
    if (!product.rules.empty() && forecast.share * in_a * in_b < MAX_CHUNK_PAIRS) {
        const Chunks a(grid.a, span), b(grid.b, span);
        in_a = double(a.size());
        in_b = double(b.size());
        share = share_within(a.least(product.a_degrees), b.least(product.b_degrees), product.rules);
    }
    const double chunk_pairs = share * in_a * in_b;
    if (chunk_pairs >= MAX_CHUNK_PAIRS) return std::nullopt;

    const double reached = product.rules.empty() ? chunk_pairs : std::sqrt(chunk_pairs * in_a);
    const double targets = std::min({reached, double(grid.cells / span), forecast.terms}) + 1;
    const double loops = std::min(in_a * double(product.b.size()), in_b * double(product.a.size()));
    const double marked_blocks = std::min(forecast.terms, targets * double(span) / 64);
    const double cost = chunk_pairs * PER_CHUNK_PAIR + marked_blocks * PER_MARKED_BLOCK +
                        double(span) * PER_CELL + targets * (PER_TARGET + double(span) * PER_CELL_OF_TARGET);
    return Chunking{&grid, span, std::sqrt(share * forecast.share) * loops, cost, forecast.terms / targets};
}

}  // namespace

double Chunking::miss_cost(double sum_bytes) const {
    // A sparse target touches one cache line for each term.
    const double touched = std::min(double(span) * sum_bytes, terms_per_target * 64);
    for (const auto& [bytes, penalty] : CACHE_LEVELS)
        if (touched < bytes) return penalty;
    return MAIN_MEMORY;
}

std::vector<Chunking> chunkings(const Forecast& forecast, const Grid& grid) {
    std::vector<Chunking> options;
    u64 span = 1;
    for (size_t leading = grid.axes.size(); span <= MAX_SPAN; leading--) {
        const u64 next = leading ? span * grid.axes[leading - 1].size : ~u64(0);
        if (next > MIN_SPAN)
            if (std::optional<Chunking> option = chunking(forecast, grid, span)) options.push_back(*option);
        span = next;
    }
    return options;
}

size_t count_tiles(const Buffer<u64>& cells) {
    size_t count = 0;
    u64 limit = 0;
    for (u64 cell : cells) {
        count += cell >= limit;
        limit = cell >= limit ? cell + TILE : limit;
    }
    return count;
}

Chunks::Chunks(const Buffer<u64>& cells, u64 span) {
    const size_t expected = std::min<u64>({cells.size(), cells.back() / span + 1, 256});
    starts.reserve(expected + 1);
    leads.reserve(expected);
    u64 limit = 0;
    for (size_t i = 0; i < cells.size(); i++) {
        if (cells[i] < limit) continue;
        starts.push_back(u32(i));
        leads.push_back(cells[i] / span);
        limit = (leads.back() + 1) * span;
    }
    starts.push_back(u32(cells.size()));
}

Degrees Chunks::least(const Degrees& terms) const {
    Degrees result{terms.rules, Buffer<i64>(terms.rules * size())};
    for (size_t r = 0; r < terms.rules; r++) {
        for (size_t c = 0; c < size(); c++) {
            i64 value = INT64_MAX;
            for (size_t i = starts[c]; i < starts[c + 1]; i++) value = std::min(value, terms[i][r]);
            result.values[c * terms.rules + r] = value;
        }
    }
    return result;
}

Schedule::Schedule(const Product& product, const Grid& grid, u64 span)
    : grid(grid),
      span(span),
      a(grid.a, span),
      b(grid.b, span),
      words_(product.layout().words),
      offsets_(grid.key_offsets(span)) {
    list_pairs(product);
    cut_into_tasks();
}

// All the pairs of chunks in which some pair of terms may obey the rules.
void Schedule::list_pairs(const Product& product) {
    Sorter sorter;
    auto list = [&](u32 i, u32 j) { sorter.items.push({i64(a.leads[i] + b.leads[j]), u64(i) << 32 | j}); };
    Pulse pulse;
    if (product.rules.empty()) {
        sorter.items.reserve(a.size() * b.size());
        for (u32 i = 0; i < a.size(); i++) {
            for (u32 j = 0; j < b.size(); j++) list(i, j);
            pulse.tick(b.size());
        }
    } else {
        const Degrees least_a = a.least(product.a_degrees);
        const Ladder ladder(b.least(product.b_degrees), {0, u32(b.size())});
        Buffer<i64> room(least_a.rules);
        for (u32 i = 0; i < a.size(); i++) {
            for (size_t r = 0; r < room.size(); r++) room[r] = product.rules[r].limit - least_a[i][r];
            ladder.walk(0, b.size(), room.data(), [&](size_t rung) { list(i, ladder.order[rung]); });
            pulse.tick(b.size());
        }
    }
    sorter.sort_by_key();
    pairs_ = std::move(sorter.items);
}

// Tasks are whole targets, and small enough for their terms to stay in cache until they are joined.
void Schedule::cut_into_tasks() {
    constexpr double MOST_TERM_PAIRS = 2e5, FEWEST_TASKS = 32;
    auto work_in = [&](const Item& item) {
        const Pair p = pair_in(item);
        return 16 + double(a.starts[p.a + 1] - a.starts[p.a]) * (b.starts[p.b + 1] - b.starts[p.b]);
    };
    double total = 0;
    for (const Item& item : pairs_) total += work_in(item);
    const double enough = std::min(total / FEWEST_TASKS, MOST_TERM_PAIRS);

    task_starts_.reserve(size_t(FEWEST_TASKS) + 1);
    task_starts_.push_back(0);
    double work = 0;
    for (size_t k = 0; k < pairs_.size(); k++) {
        work += work_in(pairs_[k]);
        if (k + 1 < pairs_.size() && (work < enough || pairs_[k + 1].key == pairs_[k].key)) continue;
        task_starts_.push_back(k + 1);
        work = 0;
    }
}

Schedule::Target Schedule::next_target(const Item* begin, const Item* end, i64* key) const {
    const u64 base = u64(begin->key) * span;
    grid.key(base, key);
    Target target;
    target.key_ = key;
    target.offsets_ = offsets_.data();
    target.words_ = words_;
    target.begin_ = begin;
    const Item* item = begin;
    for (; item < end && item->key == begin->key; item++) {
        const Pair p = pair_in(*item);
        const u64 first = grid.a[a.starts[p.a]] + grid.b[b.starts[p.b]];
        const u64 last = grid.a[a.starts[p.a + 1] - 1] + grid.b[b.starts[p.b + 1] - 1];
        target.first = std::min<size_t>(target.first, first - base);
        target.last = std::max<size_t>(target.last, last - base);
    }
    target.end_ = item;
    target.last = std::min<size_t>(target.last, span - 1);  // under rules, the last pair may be out
    return target;
}

}  // namespace mvp
