// Exact division. The quotient depends only on the upper part of the dividend, so it is found from
// that alone and then checked by one product, which is far faster than going on with the heap.
#include "products/grid.hpp"
#include "store/stream.hpp"

namespace mvp {
namespace {

bool is_product(const Store& a, const Store& b, const Store& quotient) {
    if (!quotient.size()) return false;
    const u32 variables = a.layout().variables;
    const Store product = multiply({&quotient, nullptr}, {&b, nullptr}, variables, {}, false);
    return equal({&product, nullptr}, {&a, nullptr}, variables);
}

// Pushes value / divisor if that is an integer.
MVP_INLINE bool push_quotient(const Int& value, const Int& divisor, Coefficients& out) {
    if (divisor.size == 1 && divisor.limbs()[0] == 1) return out.push(divisor.negative ? -value : value);
    if (value.size == 1 && divisor.size == 1) {
        const Limb quotient = value.limbs()[0] / divisor.limbs()[0];
        return quotient * divisor.limbs()[0] == value.limbs()[0] &&
               out.push(Int(&quotient, 1, value.negative != divisor.negative));
    }
    Integer quotient;
    return divide(value, divisor, quotient) && out.push(Int(quotient));
}

// `box` holds the exponents that an exact quotient can have, which also makes the loop end.
template <class Keys, class Stream>
bool divide_by_heap(const Keys& keys, Stream& stream, const Store& a, const Store& b,
                    const std::vector<Range>& box, Store& q) {
    const size_t length = a.layout().max_length();
    Buffer<i64> over_top(length), over_bottom(length), current(length), next(length), lowest(length);
    b.keys.invert(b.size() - 1, over_top.data()), b.keys.invert(0, over_bottom.data());
    keys.add(a.keys[0], over_bottom.data(), lowest.data());
    const Int lead = b.coeffs.integer(b.size() - 1);

    BigSum sum;
    BigSum::Cell cell{};
    Pulse pulse;
    double pairs = 0;
    size_t i = a.size();
    for (const i64* top; (top = stream.top()) || i;) {
        const bool from_a = i && (!top || !keys.less(keys.at(a.keys, i - 1), top));
        keys.copy(from_a ? keys.at(a.keys, --i) : top, current.data());
        keys.add(current.data(), over_top.data(), next.data());
        const bool past = keys.less(next.data(), lowest.data());
        // The heap takes about five times as long for a pair as a product does.
        if (past && pairs < 0.8 * double(q.size()) * double(b.size() - 1))
            return reverse(q), is_product(a, b, q);

        const bool meets = from_a && top && keys.equal(top, current.data());
        stream.take(current.data(), [&](size_t term, size_t column) {
            const i64 x = b.coeffs.words[term], y = q.coeffs.words[column];
            pairs++;
            pulse.tick(32);
            if (is_small(x) && is_small(y)) return sum.add_small(cell, x, y);
            sum.add_product(cell, b.coeffs.integer(term), q.coeffs.integer(column));
            pulse.tick(b.coeffs.integer(term).size * q.coeffs.integer(column).size);
        });
        if (meets && is_small(a.coeffs.words[i])) {
            sum.add_small(cell, a.coeffs.words[i], -1);
        } else if (meets) {
            // Most terms cancel, and comparing long numbers is quicker than subtracting them.
            const Int found = sum.take(cell);
            sum.recycle();
            if (found == a.coeffs.integer(i)) continue;
            sum.add_product(cell, Integer(found), Int(1));
            sum.add_term(cell, a.coeffs, i, -1);
        }
        const Int left = from_a && !meets ? a.coeffs.integer(i) : -sum.take(cell);
        sum.recycle();
        if (!left.size) continue;
        bool inside = !past;
        a.layout().decode(next.data(), [&](u32 v, i64 e) { inside &= box[v].low <= e && e <= box[v].high; });
        if (!inside || !push_quotient(left, lead, q.coeffs)) return false;
        keys.push(q.keys, next.data());
        stream.grown();
    }
    return reverse(q), true;
}

// A quick test that most inexact divisions fail. In the heap their coefficients would swell first.
bool divides_at_one(const Store& a, const Store& b) {
    auto value = [](const Store& store) {
        BigSum sum;
        BigSum::Cell cell{};
        Pulse pulse;
        for (size_t i = 0; i < store.size(); i++, pulse.tick(8)) sum.add_term(cell, store.coeffs, i, 1);
        return Integer(sum.take(cell));
    };
    Integer top = value(a), bottom = value(b), quotient;
    return Int(bottom).size ? divide(top, bottom, quotient) : !Int(top).size;
}

// Long dense operands in one or two variables, where the heap would take quadratic time.
bool divide_if_dense(const Store& a, const Store& b, const std::vector<Range>& box, Store& q) {
    if (b.size() < 64 || a.size() < b.size() + 64) return false;
    std::optional<Grid> grid = Grid::of_quotient(a, b);
    if (!grid || grid->axes.size() > 2 || grid->cells > 4 * a.size() || grid->a.back() < grid->b.back())
        return false;
    const size_t bits = std::max(a.coeffs.max_bits(), b.coeffs.max_bits()) + 8;
    if (double(bits) * double(a.size()) > 1024.0 * double(a.size() + a.coeffs.pool.size())) return false;
    // In nanoseconds: the heap's time for a pair, and the long division's for a bit.
    double terms = 1;
    for (const Range& range : box)
        terms = std::min(terms * double(range.high - range.low + 1), double(a.size()));
    const double per_pair = 8 + double(bits * bits) / 16384;
    if (terms * double(b.size()) * per_pair < 3 * double(grid->cells) * double(bits)) return false;
    divide_by_kronecker(a, b, *grid, bits, q);
    // A wrong guess may have terms anywhere in the grid.
    const i64 reach = std::exchange(q.reach, exact_reach(q));
    if (q.reach <= reach && is_product(a, b, q)) return true;
    q.reach = reach;
    q.clear();
    return false;
}

}  // namespace

bool divide(const Operand& left, const Operand& right, u32 variables, Store& quotient) {
    // A candidate term is a term of the quotient, times one of b, over the top of b.
    i64 reach = left.store->reach + 3 * right.store->reach;
    if (Layout::packed(variables, reach).words > 1)
        reach = exact_reach(*left.store) + 3 * exact_reach(*right.store);
    const Layout layout = Layout::choose(variables, reach, typical_entries(*left.store));
    Store a = align(left, layout, false), b = align(right, layout, false);
    quotient = Store(layout, false, 0);
    if (!a.size()) return true;

    std::vector<Range> box = exponent_ranges(a.keys), in_b = exponent_ranges(b.keys);
    for (u32 v = 0; v < variables; v++) {
        box[v] = {box[v].low - in_b[v].low, box[v].high - in_b[v].high};
        if (box[v].low > box[v].high) return false;
        quotient.reach = std::max(quotient.reach, box[v].reach());
    }
    if (quotient.reach > MAX_EXPONENT) throw ExponentOverflow();

    // By Gauss's lemma, an exact quotient by a primitive polynomial has integer coefficients.
    const Integer common = content(b.coeffs, b.coeffs.integer(0));
    const Integer above = std::exchange(b.denominator, Integer()),
                  below = std::exchange(a.denominator, Integer());
    if (!common.is_one()) b.coeffs = divided(b.coeffs, common);
    if (b.size() >= 64 && !divides_at_one(a, b)) return false;
    if (!divide_if_dense(a, b, box, quotient) && !with_stream(b, quotient.keys, [&](auto keys, auto stream) {
            return divide_by_heap(keys, stream, a, b, box, quotient);
        }))
        return false;
    if (!above.is_one()) quotient.coeffs = scaled(quotient.coeffs, above);
    quotient.denominator = below * common;
    quotient = finished(std::move(quotient));
    return true;
}

}  // namespace mvp
