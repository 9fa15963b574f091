// Short dense operands in one variable: the schoolbook product, with nothing to set up.
//
// The keys differ by multiples of a power of two, and so give each term a place on a line. With
// a = 1 + 2 x as [1, 2] and b = 3 + x^2 as [3, 0, 1], place k of the result is the sum of
// a[i] b[k - i], which makes [3, 6, 1, 2]. with_sum() chooses a sum that cannot overflow.
#include "products/plan.hpp"

namespace mvp {
namespace {

constexpr size_t MAX_PLACES = 256;
// An empty place costs as much as a term.
constexpr double MAX_WORK_PER_PAIR = 4;

u64 distance(const Store& store, size_t i) { return u64(store.keys.words[i]) - u64(store.keys.words[0]); }

// The low bits in which the keys of each operand agree.
int shared_bits(const Store& a, const Store& b) {
    u64 all = u64(1) << 63;
    for (const Store* store : {&a, &b})
        for (size_t i = 1; i < store->size(); i++) all |= distance(*store, i);
    return lowest_bit(all);
}

// The word 0 is zero, as an integer and as a float.
void spread(const Store& store, int shift, size_t places, i64* line) {
    std::fill_n(line, places, 0);
    for (size_t i = 0; i < store.size(); i++) line[distance(store, i) >> shift] = store.coeffs.words[i];
}

}  // namespace

bool multiply_on_line(const Product& product, Store& out) {
    const Store &a = product.a, &b = product.b;
    if (out.layout().words != 1 || !product.rules.empty()) return false;
    const int shift = shared_bits(a, b);
    const size_t a_last = distance(a, a.size() - 1) >> shift, b_last = distance(b, b.size() - 1) >> shift;
    if (std::max(a_last, b_last) >= MAX_PLACES) return false;
    if (double((a_last + 1) * (b_last + 1)) > MAX_WORK_PER_PAIR * product.pairs()) return false;

    i64 left[MAX_PLACES], right[MAX_PLACES];
    spread(a, shift, a_last + 1, left);
    spread(b, shift, b_last + 1, right);
    const u64 first_key = u64(a.keys.words[0] + b.keys.words[0]);
    out.reserve(a_last + b_last + 1);
    with_sum(a, b, product.bits, [&](auto sum) {
        Pulse pulse;
        for (size_t k = 0; k <= a_last + b_last; k++) {
            typename decltype(sum)::Cell cell{};
            const size_t first = k > b_last ? k - b_last : 0, last = std::min(k, a_last);
            for (size_t i = first; i <= last; i++) sum.add(cell, left[i], right[k - i]);
            if (sum.emit(cell, out.coeffs)) out.keys.words.push(i64(first_key + (k << shift)));
            sum.recycle();
            pulse.tick((last - first + 1) * sum.effort());
        }
    });
    return true;
}

}  // namespace mvp
