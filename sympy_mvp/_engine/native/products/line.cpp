// Short operands in one variable: the keys themselves index a small array, so nothing is set up.
#include "products/product.hpp"

namespace mvp {

bool multiply_on_line(const Product& product, Store& out) {
    constexpr size_t MAX_CELLS = 256;
    const Store &a = product.a, &b = product.b;
    if (out.layout().words != 1 || !product.rules.empty() || std::max(a.size(), b.size()) > MAX_CELLS)
        return false;
    const i64 *rows = a.keys.words.data(), *columns = b.keys.words.data();
    u64 differences = u64(1) << 63;
    for (const Store* store : {&a, &b})
        for (i64 key : store->keys.words) differences |= u64(key) - u64(store->keys.words[0]);
    const int shift = lowest_bit(differences);
    auto offset = [=](const i64* keys, size_t i) { return size_t((u64(keys[i]) - u64(keys[0])) >> shift); };
    const size_t last = offset(rows, a.size() - 1) + offset(columns, b.size() - 1);
    if (last >= std::min(MAX_CELLS, 2 * a.size() * b.size())) return false;

    u32 places[MAX_CELLS];
    for (size_t j = 0; j < b.size(); j++) places[j] = u32(offset(columns, j));
    out.reserve(last + 1);
    with_sum(a, b, product.bits, [&](auto sum) {
        typename decltype(sum)::Cell cells[MAX_CELLS];
        std::fill_n(cells, last + 1, typename decltype(sum)::Cell{});
        const i64* words = b.coeffs.words.data();
        Pulse pulse;
        for (size_t i = 0, count = b.size(); i < a.size(); i++, pulse.tick(count * sum.effort())) {
            auto* row = cells + offset(rows, i);
            const i64 word = a.coeffs.words[i];
            for (size_t j = 0; j < count; j++) sum.add(row[places[j]], word, words[j]);
        }
        for (size_t k = 0; k <= last; k++)
            if (sum.emit(cells[k], out.coeffs))
                out.keys.words.push(i64(u64(rows[0] + columns[0]) + (k << shift)));
    });
    return true;
}

}  // namespace mvp
