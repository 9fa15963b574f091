// A few rows: walk all of them at once, and take the least key each time. It needs no set-up,
// which suits tiny products, and no scratch memory, which suits three terms by a million.
//
// A row is one term of the shorter operand times all of the longer, and is already sorted. Its
// "head" is its least key not yet taken. (1 + x) (y + x y) has the rows y, x y and x y, x^2 y.
// Merging them gives y + 2 x y + x^2 y. with_sum() chooses a sum that cannot overflow.
#include "products/plan.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp. Each pair is compared with the head of each row.
constexpr double PER_PAIR = 2, PER_WORD_COMPARED = 1;
constexpr double LISTED_WORDS = 8;  // what a listed key counts as

struct Row {
    const i64* key;
    i64 word;
    size_t column;
    i64* head;
};

template <class Keys, class Sum>
void merge_rows(const Product& product, const Keys& keys, Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    // Room for the current key and for each head: on the stack, if the keys are short.
    constexpr size_t SHORT = 4;
    const size_t length = product.key_length();
    i64 on_stack[SHORT * (MAX_MERGE_ROWS + 1)];
    Buffer<i64> on_heap(length > SHORT ? length * (MAX_MERGE_ROWS + 1) : 0);
    i64* current = length > SHORT ? on_heap.data() : on_stack;

    Row rows[MAX_MERGE_ROWS];
    size_t live = a.size();
    for (size_t r = 0; r < live; r++) {
        const size_t i = product.row(r);
        rows[r] = {keys.at(a.keys, i), a.coeffs.words[i], 0, current + (r + 1) * length};
        keys.add(rows[r].key, keys.at(b.keys, 0), rows[r].head);
    }
    typename Sum::Cell cell{};
    // Adds a row's head to the cell and moves on. Gives the index of the next row.
    auto take = [&](size_t r) MVP_INLINE_LAMBDA {
        Row& row = rows[r];
        sum.add(cell, row.word, b.coeffs.words[row.column]);
        if (++row.column == b.size()) {
            std::copy(rows + r + 1, rows + live, rows + r);
            live--;
            return r;
        }
        keys.add(row.key, keys.at(b.keys, row.column), row.head);
        return r + 1;
    };
    Pulse pulse;
    while (live) {
        size_t least = 0;
        for (size_t r = 1; r < live; r++) least = keys.less(rows[r].head, rows[least].head) ? r : least;
        std::swap(current, rows[least].head);
        size_t r = take(least);
        while (r < live) r = keys.equal(rows[r].head, current) ? take(r) : r + 1;
        if (sum.emit(cell, out.coeffs)) keys.push(out.keys, current);
        sum.recycle();
        pulse.tick(16 + sum.effort());
    }
}

// Hides that a number is 0 or 1. Clang would turn arithmetic on it back into branches.
MVP_INLINE i64 opaque(i64 number) {
    __asm__("" : "+r"(number));
    return number;
}

struct WordRow {
    i64 key, word, head;
    size_t column;
};

// The same for one-word keys and coefficients, without branches that depend on the keys: a row
// whose head is not the least adds zero, and stays where it is.
template <class Sum>
void merge_word_rows(const Product& product, Sum& sum, Store& out) {
    const Store &a = product.rows(), &b = product.columns();
    const size_t columns = b.size();
    const i64 *column_keys = b.keys.words.data(), *column_words = b.coeffs.words.data();
    WordRow rows[MAX_MERGE_ROWS];
    WordRow* end = rows + a.size();
    for (size_t r = 0; r < a.size(); r++) {
        const size_t i = product.row(r);
        rows[r] = {a.keys.words[i], a.coeffs.words[i], a.keys.words[i] + column_keys[0], 0};
    }
    Pulse pulse;
    for (i64 least = a.keys.words[0] + column_keys[0]; end != rows;) {
        typename Sum::Cell cell{};
        i64 next = INT64_MAX;
        for (WordRow* row = rows; row < end;) {
            const i64 hit = opaque(row->head == least);
            sum.add(cell, row->word, column_words[row->column] & -hit);
            row->column += hit;
            if (!MVP_LIKELY(row->column < columns)) {
                end--;
                for (WordRow* later = row; later < end; later++) later[0] = later[1];
                continue;
            }
            row->head = row->key + column_keys[row->column];
            next = std::min(next, row->head);
            row++;
        }
        if (sum.emit(cell, out.coeffs)) out.keys.words.push(least);
        least = next;
        pulse.tick(16);
    }
}

}  // namespace

void multiply_by_merge(const Product& product, Store& out) {
    with_keys(out.layout(), [&](auto keys) {
        with_sum(product.rows(), product.columns(), product.bits, [&](auto sum) {
            if constexpr (std::is_same_v<decltype(keys), OneWord> && !std::is_same_v<decltype(sum), BigSum>)
                merge_word_rows(product, sum, out);
            else
                merge_rows(product, keys, sum, out);
        });
    });
}

Plan plan_merge(const Forecast& forecast) {
    const Product& product = forecast.product;
    if (!product.rules.empty() || product.rows().size() > MAX_MERGE_ROWS) return {};
    const double words = product.layout().listed() ? LISTED_WORDS : product.layout().words;
    const double comparing = double(product.rows().size()) * words * PER_WORD_COMPARED;
    return {forecast.pairs * (forecast.arithmetic + PER_PAIR + comparing),
            [&product](Store& out) { multiply_by_merge(product, out); }};
}

}  // namespace mvp
