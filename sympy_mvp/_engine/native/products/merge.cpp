// A few rows: walk all of them at once and take the least key each time. It needs no set-up,
// which suits tiny products, and no scratch memory, which suits three terms by a million.
#include "products/product.hpp"

namespace mvp {
namespace {

template <class Keys, class Sum>
void merge_rows(const Product& product, const Keys& keys, Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    const size_t length = product.key_length(), columns = b.size();
    struct Row {
        const i64* key;
        i64 word;
        size_t column;
        i64* head;
    } rows[MAX_MERGE_ROWS];
    i64 local[4 * (MAX_MERGE_ROWS + 1)];
    Buffer<i64> large(length > 4 ? length * (MAX_MERGE_ROWS + 1) : 0);
    i64* current = length > 4 ? large.data() : local;

    size_t live = a.size();
    for (size_t r = 0; r < live; r++) {
        rows[r] = {keys.at(a.keys, product.row(r)), a.coeffs.words[product.row(r)], 0,
                   current + (r + 1) * length};
        keys.add(rows[r].key, keys.at(b.keys, 0), rows[r].head);
    }
    typename Sum::Cell cell{};
    Pulse pulse;
    while (live) {
        size_t least = 0;
        for (size_t r = 1; r < live; r++) least = keys.less(rows[r].head, rows[least].head) ? r : least;
        i64* const taken = rows[least].head;
        rows[least].head = std::exchange(current, taken);
        for (size_t r = least, first = 1; r < live; first = 0) {
            Row& row = rows[r];
            if (!first && !keys.equal(row.head, current)) {
                r++;
                continue;
            }
            sum.add(cell, row.word, b.coeffs.words[row.column]);
            if (++row.column < columns)
                keys.add(row.key, keys.at(b.keys, row.column), row.head), r++;
            else
                std::copy(rows + r + 1, rows + live--, rows + r);
        }
        if (sum.emit(cell, out.coeffs)) keys.push(out.keys, current);
        sum.recycle();
        pulse.tick(16 + sum.effort());
    }
}

// The same for one-word keys, without branches that depend on the keys.
template <class Sum>
void merge_word_rows(const Product& product, Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    const size_t count = a.size(), columns = b.size();
    const i64 *column_keys = b.keys.words.data(), *column_words = b.coeffs.words.data();
    constexpr i64 DONE = INT64_MAX;
    i64 key[MAX_MERGE_ROWS], word[MAX_MERGE_ROWS], head[MAX_MERGE_ROWS], least = DONE;
    size_t column[MAX_MERGE_ROWS] = {};
    for (size_t r = 0; r < count; r++) {
        key[r] = a.keys.words[product.row(r)], word[r] = a.coeffs.words[product.row(r)];
        head[r] = key[r] + column_keys[0];
        least = std::min(least, head[r]);
    }
    Pulse pulse;
    for (size_t left = count * columns; left;) {
        typename Sum::Cell cell{};
        i64 next = DONE;
        for (size_t r = 0; r < count; r++) {
            bool hit = head[r] == least && column[r] < columns;
            sum.add(cell, word[r], column_words[std::min(column[r], columns - 1)] & -i64(hit));
            column[r] += hit, left -= hit;
            i64 ahead = key[r] + column_keys[std::min(column[r], columns - 1)];
            head[r] = column[r] < columns ? ahead : DONE;
            next = std::min(next, head[r]);
        }
        if (sum.emit(cell, out.coeffs)) out.keys.words.push(least);
        least = next;
        pulse.tick(16);
    }
}

}  // namespace

void multiply_by_merge(const Product& product, Store& out) {
    size_t columns = product.columns().size();
    out.reserve(columns * product.rows().size());
    with_keys(out.layout(), [&](auto keys) {
        with_sum(product.rows(), product.columns(), product.bits, [&](auto sum) {
            if constexpr (std::is_same_v<decltype(keys), OneWord> && !std::is_same_v<decltype(sum), BigSum>)
                merge_word_rows(product, sum, out);
            else
                merge_rows(product, keys, sum, out);
        });
    });
}

}  // namespace mvp
