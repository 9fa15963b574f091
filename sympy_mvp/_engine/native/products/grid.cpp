#include "products/grid.hpp"

#include <numeric>

namespace mvp {
namespace {

// The gcd of `stride` and the differences between a variable's exponents.
i64 common_stride(const Store& store, u32 variable, const Range& range, i64 stride) {
    if (range.low == range.high) return stride;
    const Field at = store.layout().field(variable);
    stride = std::gcd(stride, range.high - range.low);
    // A coarse pass nearly always finds a gcd of 1.
    for (size_t step : {store.size() / 61 + 1, size_t(1)}) {
        i64 previous = 0;
        for (size_t i = 0; i < store.size() && stride != 1; i += step) {
            i64 offset = at.read(store.keys[i][at.word]) - range.low;
            if (offset != std::exchange(previous, offset)) stride = std::gcd(stride, offset % stride);
        }
    }
    return stride;
}

// The degree in these variables that all terms share, if they do.
std::optional<i64> shared_degree(const Store& store, const Weights& weights) {
    Monomials probes(store.layout());
    for (size_t k = 0; k < 4; k++) probes.push_from(store.keys, k * (store.size() - 1) / 3);
    i64 degree = 0;
    for (const Monomials* monomials : {&std::as_const(probes), &store.keys}) {
        Buffer<i64> all = degrees(*monomials, weights);
        degree = all[0];
        if (size_t(std::count(all.begin(), all.end(), degree)) != all.size()) return std::nullopt;
    }
    return degree;
}

}  // namespace

std::optional<Grid> Grid::of_product(const Product& product) {
    return fit(product.a, product.b, product.rules, false);
}

std::optional<Grid> Grid::of_quotient(const Store& a, const Store& b) { return fit(a, b, {}, true); }

std::optional<Grid> Grid::fit(const Store& a, const Store& b, const Rules& rules, bool quotient) {
    const Layout& layout = a.layout();
    if (layout.listed()) return std::nullopt;
    const std::vector<Range> in_a = exponent_ranges(a.keys), in_b = exponent_ranges(b.keys);
    const i64 sign = quotient ? -1 : 1;
    std::vector<i64> low(layout.variables), extent(layout.variables);
    for (u32 v = 0; v < layout.variables; v++) {
        low[v] = in_a[v].low + sign * in_b[v].low;
        extent[v] = in_a[v].high - in_a[v].low + (quotient ? 0 : in_b[v].high - in_b[v].low);
    }
    for (const Rule& rule : rules) {
        i128 slack = rule.limit;
        for (auto [v, weight] : rule.weights)
            slack -= i128(weight) * (weight > 0 ? low[v] : in_a[v].high + in_b[v].high);
        for (auto [v, weight] : rule.weights) {
            // No axis shrinks below an operand's own range, so every term has a cell of its own.
            i64 own = std::max(in_a[v].high - in_a[v].low, in_b[v].high - in_b[v].low);
            if (weight > 0 && slack >= 0 && slack <= INT64_MAX)
                extent[v] = std::min(extent[v], std::max(i64(slack) / weight, own));
        }
    }

    Grid grid;
    Weights varying;
    for (u32 v = 0; v < layout.variables; v++) {
        if (!extent[v]) continue;
        if (grid.axes.size() > 61) return std::nullopt;
        i64 stride = common_stride(b, v, in_b[v], common_stride(a, v, in_a[v], 0));
        grid.axes.push_back({v, stride, in_a[v].low, in_b[v].low, u64(extent[v] / stride + 1)});
        varying.push_back({v, 1});
    }
    // In homogeneous operands the last exponent follows from the others, and needs no axis.
    std::optional<i64> degree_a, degree_b;
    std::optional<Field> implied;
    if (varying.size() > 1 && (degree_a = shared_degree(a, varying)) &&
        (degree_b = shared_degree(b, varying))) {
        u32 last = grid.axes.back().variable;
        grid.axes.pop_back();
        implied = layout.field(last);
        low[last] = *degree_a + sign * *degree_b;
        for (const Axis& axis : grid.axes) low[last] -= low[axis.variable];
    }

    grid.origin_.assign(layout.words, 0);
    for (u32 v = 0; v < layout.variables; v++)
        grid.origin_[layout.field(v).word] += layout.field(v).place(low[v]);
    grid.steps_.assign(layout.words * grid.axes.size(), 0);
    for (size_t k = 0; k < grid.axes.size(); k++) {
        const Axis& axis = grid.axes[k];
        if (u128(grid.cells) * axis.size > u128(1) << 60) return std::nullopt;
        grid.cells *= axis.size;
        Field at = layout.field(axis.variable);
        grid.steps_[k * layout.words + at.word] += at.place(axis.stride);
        if (implied) grid.steps_[k * layout.words + implied->word] -= implied->place(axis.stride);
    }
    grid.a = grid.locate(a, &Axis::low_a);
    grid.b = grid.locate(b, &Axis::low_b);
    return grid;
}

Buffer<u64> Grid::locate(const Store& store, i64 Axis::* low) const {
    Buffer<u64> result(store.size(), 0);
    auto variable = [&](u32 k) { return axes[k].variable; };
    scan_fields(store.keys, u32(axes.size()), variable, [&](u32 k, size_t begin, size_t end, auto read) {
        const Axis axis = axes[k];
        const i64 least = axis.*low;
        u64* cell = result.data();
        if (axis.stride == 1)
            for (size_t i = begin; i < end; i++) cell[i] = cell[i] * axis.size + u64(read(i) - least);
        else
            for (size_t i = begin; i < end; i++)
                cell[i] = cell[i] * axis.size + u64(i64(double(read(i) - least) / double(axis.stride)));
    });
    return result;
}

void Grid::key(u64 cell, i64* out) const {
    const size_t words = origin_.size();
    std::copy(origin_.begin(), origin_.end(), out);
    for (size_t k = axes.size(); k-- && cell;) {
        u64 digit = cell;
        if (k) digit %= axes[k].size, cell /= axes[k].size;
        for (size_t w = 0; w < words; w++) out[w] = i64(u64(out[w]) + digit * steps_[k * words + w]);
    }
}

Buffer<i64> Grid::key_offsets(u64 count) const {
    const size_t words = origin_.size();
    Buffer<i64> offsets(count * words);
    std::fill_n(offsets.data(), words, 0);
    for (size_t k = axes.size(), filled = 1; filled < count; filled *= axes[k].size) {
        const u64* step = &steps_[--k * words];
        for (size_t w = 0; w < words; w++)
            for (size_t digit = 1; digit < axes[k].size; digit++) {
                const i64* from = offsets.data() + w;
                i64* to = offsets.data() + digit * filled * words + w;
                const u64 gain = digit * step[w];
                for (size_t at = 0; at < filled * words; at += words) to[at] = i64(u64(from[at]) + gain);
            }
    }
    return offsets;
}

Chunks::Chunks(const Buffer<u64>& cells, u64 span) {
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
    for (size_t r = 0; r < terms.rules; r++)
        for (size_t c = 0; c < size(); c++) {
            i64 value = INT64_MAX;
            for (size_t i = starts[c]; i < starts[c + 1]; i++) value = std::min(value, terms[i][r]);
            result.values[c * terms.rules + r] = value;
        }
    return result;
}

Schedule::Schedule(const Product& product, const Grid& grid, u64 span)
    : grid(grid),
      span(span),
      a(grid.a, span),
      b(grid.b, span),
      words_(product.a.layout().words),
      offsets_(grid.key_offsets(span)) {
    const Degrees least_a = a.least(product.a_degrees);
    const Ladder ladder(b.least(product.b_degrees), {0, u32(b.size())});
    Sorter sorter;
    if (product.rules.empty()) sorter.items.reserve(a.size() * b.size());
    Buffer<i64> room(least_a.rules);
    Pulse pulse;
    double work = 0;
    auto cost = [&](Pair p) {
        return 16 + double(a.starts[p.a + 1] - a.starts[p.a]) * (b.starts[p.b + 1] - b.starts[p.b]);
    };
    for (u32 i = 0; i < a.size(); i++) {
        for (size_t r = 0; r < room.size(); r++) room[r] = product.rules[r].limit - least_a[i][r];
        ladder.walk(0, b.size(), room.data(), [&](size_t rung) {
            u32 j = ladder.order[rung];
            sorter.items.push({i64(a.leads[i] + b.leads[j]), u64(i) << 32 | j});
            work += cost({i, j});
        });
        pulse.tick(b.size());
    }
    sorter.sort_by_key();
    pairs_ = std::move(sorter.items);

    // Tasks are small enough for their terms to stay in cache until they are joined.
    const double share = std::min(work / 32, 2e5);
    task_starts_.push_back(0);
    work = 0;
    for (size_t k = 0; k < pairs_.size(); k++) {
        work += cost(pair(pairs_[k]));
        if (k + 1 < pairs_.size() && (work < share || pairs_[k + 1].key == pairs_[k].key)) continue;
        task_starts_.push_back(k + 1);
        work = 0;
    }
}

Schedule::Target Schedule::next_target(const Item* begin, const Item* end, i64* key) const {
    Target target;
    const u64 base = u64(begin->key) * span;
    grid.key(base, key);
    target.key_ = key, target.offsets_ = offsets_.data(), target.words_ = words_;
    for (target.begin_ = target.end_ = begin; target.end_ < end && target.end_->key == begin->key;
         target.end_++) {
        Pair p = pair(*target.end_);
        target.first = std::min<size_t>(target.first, grid.a[a.starts[p.a]] + grid.b[b.starts[p.b]] - base);
        target.last = std::max<size_t>(target.last,
                                       grid.a[a.starts[p.a + 1] - 1] + grid.b[b.starts[p.b + 1] - 1] - base);
    }
    target.last = std::min<size_t>(target.last, span - 1);  // under rules, the last pair may be out
    return target;
}

}  // namespace mvp
