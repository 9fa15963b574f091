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

// The degree that all terms share, if they do.
std::optional<i64> shared_degree(const Store& store, const Weights& weights) {
    // Most operands fail on their first and last terms.
    auto degree_of = [&](size_t i) {
        i64 degree = 0;
        for (const Entry& weight : weights) {
            const Field at = store.layout().field(weight.variable);
            degree += at.read(store.keys[i][at.word]);
        }
        return degree;
    };
    const i64 degree = degree_of(0);
    if (degree_of(store.size() - 1) != degree || degree_of(store.size() / 2) != degree) return std::nullopt;
    const Buffer<i64> all = degrees(store.keys, weights);
    if (size_t(std::count(all.begin(), all.end(), degree)) != all.size()) return std::nullopt;
    return degree;
}

// Lowers the tops of the result's ranges to what the pairs that obey a rule can reach.
void shrink(std::vector<Range>& box, const Rule& rule, const std::vector<Range>& a,
            const std::vector<Range>& b) {
    i128 slack = rule.limit;  // over the least degree
    for (auto [v, weight] : rule.weights)
        slack -= i128(weight) * (weight > 0 ? a[v].low + b[v].low : a[v].high + b[v].high);
    if (slack < 0 || slack > INT64_MAX) return;
    for (auto [v, weight] : rule.weights) {
        if (weight <= 0) continue;
        // No axis shrinks below an operand's own range, so every term has a cell of its own.
        const i64 extent = std::max({i64(slack) / weight, a[v].high - a[v].low, b[v].high - b[v].low});
        if (extent < box[v].high - box[v].low) box[v].high = box[v].low + extent;
    }
}

}  // namespace

struct Grid::Side {
    const Store& store;
    const std::vector<Range> ranges;

    explicit Side(const Store& operand) : store(operand), ranges(exponent_ranges(operand.keys)) {}
};

std::optional<Grid> Grid::of_product(const Store& left, const Store& right, const Rules& rules) {
    if (left.layout().listed()) return std::nullopt;
    const Side a(left), b(right);
    std::vector<Range> box(a.ranges.size());
    for (size_t v = 0; v < box.size(); v++)
        box[v] = {a.ranges[v].low + b.ranges[v].low, a.ranges[v].high + b.ranges[v].high};
    for (const Rule& rule : rules) shrink(box, rule, a.ranges, b.ranges);
    return fit(a, b, std::move(box), false);
}

std::optional<Grid> Grid::of_quotient(const Store& dividend, const Store& divisor) {
    if (dividend.layout().listed()) return std::nullopt;
    const Side a(dividend), b(divisor);
    std::vector<Range> box(a.ranges.size());
    for (size_t v = 0; v < box.size(); v++)
        box[v] = {a.ranges[v].low - b.ranges[v].low, a.ranges[v].high - b.ranges[v].low};
    return fit(a, b, std::move(box), true);
}

// `box` has the exponents of the first cell and of the last.
std::optional<Grid> Grid::fit(const Side& a, const Side& b, std::vector<Range> box, bool quotient) {
    constexpr int MAX_BITS = 60;
    Grid grid;
    Weights varying;
    grid.axes.reserve(std::min<size_t>(box.size(), 16));
    varying.reserve(grid.axes.capacity());
    for (u32 v = 0; v < box.size(); v++) {
        const i64 extent = box[v].high - box[v].low;
        if (!extent) continue;
        if (grid.axes.size() > MAX_BITS + 1) return std::nullopt;
        const i64 stride = common_stride(b.store, v, b.ranges[v], common_stride(a.store, v, a.ranges[v], 0));
        grid.axes.push_back({v, stride, a.ranges[v].low, b.ranges[v].low, u64(extent / stride + 1)});
        varying.push_back({v, 1});
    }

    // In homogeneous operands the last exponent follows from the others, and needs no axis.
    std::optional<u32> implied;
    const std::optional<i64> in_a = varying.size() > 1 ? shared_degree(a.store, varying) : std::nullopt;
    const std::optional<i64> in_b = in_a ? shared_degree(b.store, varying) : std::nullopt;
    if (in_a && in_b) {
        implied = grid.axes.back().variable;
        grid.axes.pop_back();
        box[*implied].low = quotient ? *in_a - *in_b : *in_a + *in_b;
        for (const Axis& axis : grid.axes) box[*implied].low -= box[axis.variable].low;
    }

    for (const Axis& axis : grid.axes) {
        if (u128(grid.cells) * axis.size > u128(1) << MAX_BITS) return std::nullopt;
        grid.cells *= axis.size;
    }
    grid.set_keys(a.store.layout(), box, implied);
    grid.a = grid.locate(a.store, &Axis::low_a);
    grid.b = grid.locate(b.store, &Axis::low_b);
    return grid;
}

void Grid::set_keys(const Layout& layout, const std::vector<Range>& box, std::optional<u32> implied) {
    auto add_exponent = [&](u64* key, u32 variable, i64 exponent) {
        const Field at = layout.field(variable);
        key[at.word] += u64(at.place(exponent));
    };
    origin_.assign(layout.words, 0);
    for (u32 v = 0; v < layout.variables; v++) add_exponent(origin_.data(), v, box[v].low);
    steps_.assign(layout.words * axes.size(), 0);
    for (size_t k = 0; k < axes.size(); k++) {
        add_exponent(&steps_[k * layout.words], axes[k].variable, axes[k].stride);
        if (implied) add_exponent(&steps_[k * layout.words], *implied, -axes[k].stride);
    }
}

Buffer<u64> Grid::locate(const Store& store, i64 Axis::* low) const {
    Buffer<u64> result(store.size(), 0);
    auto variable = [&](u32 k) { return axes[k].variable; };
    scan_fields(store.keys, u32(axes.size()), variable,
                [&](u32 k, size_t begin, size_t end, auto read) MVP_INLINE_LAMBDA {
                    const Axis axis = axes[k];
                    const i64 least = axis.*low;
                    u64* cell = result.data();
                    // Doubles hold any exponent, and are quicker to divide.
                    if (axis.stride == 1)
                        for (size_t i = begin; i < end; i++)
                            cell[i] = cell[i] * axis.size + u64(read(i) - least);
                    else
                        for (size_t i = begin; i < end; i++)
                            cell[i] =
                                cell[i] * axis.size + u64(i64(double(read(i) - least) / double(axis.stride)));
                });
    return result;
}

void Grid::key(u64 cell, i64* out) const {
    const size_t words = origin_.size();
    std::copy(origin_.begin(), origin_.end(), out);
    for (size_t k = axes.size(); k-- && cell;) {
        const u64 rest = k ? cell / axes[k].size : 0;
        const u64 digit = cell - rest * axes[k].size;
        cell = rest;
        for (size_t w = 0; w < words; w++) out[w] = i64(u64(out[w]) + digit * steps_[k * words + w]);
    }
}

Buffer<i64> Grid::key_offsets(u64 count) const {
    const size_t words = origin_.size();
    Buffer<i64> offsets(count * words);
    std::fill_n(offsets.data(), words, 0);
    // Each axis, from the last, repeats what is filled so far, a step further each time.
    size_t filled = words;
    for (size_t k = axes.size(); filled < offsets.size();) {
        k--;
        for (size_t digit = 1; digit < axes[k].size; digit++) {
            for (size_t w = 0; w < words; w++) {
                const u64 gain = digit * steps_[k * words + w];
                const i64* from = offsets.data();
                i64* to = offsets.data() + digit * filled;
                for (size_t at = w; at < filled; at += words) to[at] = i64(u64(from[at]) + gain);
            }
        }
        filled *= axes[k].size;
    }
    return offsets;
}

}  // namespace mvp
