// The products of a fixed polynomial's lower terms with a list that grows while they are read,
// in descending order of monomial. Division and the recurrence for powers both work this way.
//
// With x^2 + x + 1 fixed, the lower terms are x and 1. Once x^5 and x^4 have been pushed to the
// list, take() finds the pair (x, x^5) at x^6, then (1, x^5) and (x, x^4) at x^5, then (1, x^4).
#pragma once

#include "store/store.hpp"

namespace mvp {

// Row r is the r-th term of `fixed` from the top, for r >= 1; column c is the c-th of `growing`.
// A pair enters the heap only once the pairs above it and to its left are out, and pairs with equal
// keys share a node where they meet: the heap of Monagan and Pearce (2011).
template <class Keys>
class ProductStream {
  public:
    ProductStream(const Keys& keys, const Store& fixed, const Monomials& growing)
        : keys_(keys),
          fixed_(fixed),
          growing_(growing),
          fixed_length_(fixed.keys.max_length()),
          length_(fixed_length_),
          rows_(fixed.size() + 1, Row{}),
          heads_(length_ * fixed.size(), 0),
          heap_(1, Node{}) {}

    // The greatest key waiting, or null.
    const i64* top() const { return heap_.size() > 1 ? key(heap_[1]) : nullptr; }

    // Calls visit(term of fixed, column) for each pair that has this key, which must be a copy.
    template <class F>
    MVP_INLINE void take(const i64* wanted, F&& visit) {
        while (heap_.size() > 1 && keys_.equal(key(heap_[1]), wanted))
            for (u32 r = pop(); r; r = rows_[r].next) {
                visit(fixed_.size() - 1 - r, rows_[r].column++);
                taken_.push(r);
            }
        for (u32 r : taken_) rows_[r].queued = false;
        for (u32 r : taken_) {
            offer(r);
            offer(r + 1);
        }
        taken_.clear();
    }

    // To be called after each push to the growing list.
    void grown() {
        const size_t needed = fixed_length_ + growing_.length(columns_);
        if (!Keys::fixed && needed > length_) widen_heads(2 * needed);
        rows_[0].column = ++columns_;
        offer(1);
    }

  private:
    struct Row {
        size_t column;
        u32 next;
        bool queued;
    };
    struct Node {
        i64 first;  // the first word of the key
        u32 row;
    };

    MVP_INLINE const i64* key(const Node& node) const {
        return std::is_same_v<Keys, OneWord> ? &node.first : &heads_[node.row * length_];
    }
    MVP_INLINE bool less(const Node& a, const Node& b) const { return keys_.less(key(a), key(b)); }

    void widen_heads(size_t length) {
        Buffer<i64> wider(length * fixed_.size());
        for (size_t r = 0; r < fixed_.size(); r++) keys_.copy(&heads_[r * length_], &wider[r * length]);
        heads_ = std::move(wider);
        length_ = length;
    }

    // Queues the next pair of row r, if its turn has come.
    MVP_INLINE void offer(u32 r) {
        Row& row = rows_[r];
        if (r >= fixed_.size() || row.queued || row.column >= rows_[r - 1].column) return;
        i64* head = &heads_[r * length_];
        keys_.add(keys_.at(fixed_.keys, fixed_.size() - 1 - r), keys_.at(growing_, row.column), head);
        row.queued = true;
        const Node node{*head, r};
        auto joins = [&](size_t at) {
            if (!keys_.equal(key(heap_[at]), head)) return false;
            row.next = std::exchange(heap_[at].row, r);
            last_ = at;
            return true;
        };
        if (last_ < heap_.size() && joins(last_)) return;
        size_t at = heap_.size();
        for (; at > 1 && !less(node, heap_[at / 2]); at /= 2)
            if (joins(at / 2)) return;
        row.next = 0;
        heap_.push(node);
        for (size_t hole = heap_.size() - 1; hole > at; hole /= 2) heap_[hole] = heap_[hole / 2];
        heap_[at] = node;
        last_ = at;
    }

    MVP_INLINE u32 pop() {
        const u32 row = heap_[1].row;
        const Node moved = heap_.back();
        const size_t size = heap_.size() - 1;
        size_t hole = 1;
        for (size_t child = 2; child < size; child *= 2) {
            child += less(heap_[child], heap_[child + 1]);
            heap_[hole] = heap_[child];
            hole = child;
        }
        for (; hole > 1 && less(heap_[hole / 2], moved); hole /= 2) heap_[hole] = heap_[hole / 2];
        heap_[hole] = moved;
        heap_.resize(size);
        return row;
    }

    Keys keys_;
    const Store& fixed_;
    const Monomials& growing_;
    size_t fixed_length_, length_, columns_ = 0, last_ = 1;
    Buffer<Row> rows_;
    Buffer<i64> heads_;
    Buffer<Node> heap_;  // from index 1
    Buffer<u32> taken_;
};

// The same for a few rows of one-word keys, where looking at each is quicker than a heap.
class ShortStream {
  public:
    static constexpr size_t MAX_TERMS = 8;

    ShortStream(const Store& fixed, const Monomials& growing)
        : terms_(fixed.size() - 1), fixed_(fixed.keys.words.data()), growing_(growing.words) {}

    MVP_INLINE const i64* top() {
        bool any = false;
        top_ = INT64_MIN;
        for (size_t s = 0; s < terms_; s++) {
            if (column_[s] == growing_.size()) continue;
            any = true;
            top_ = std::max(top_, head(s));
        }
        return any ? &top_ : nullptr;
    }
    template <class F>
    MVP_INLINE void take(const i64* wanted, F&& visit) {
        for (size_t s = 0; s < terms_; s++)
            if (column_[s] < growing_.size() && head(s) == *wanted) visit(s, column_[s]++);
    }
    void grown() {}

  private:
    MVP_INLINE i64 head(size_t s) const { return fixed_[s] + growing_[column_[s]]; }

    const size_t terms_;  // below the top one
    const i64* fixed_;
    const Buffer<i64>& growing_;
    size_t column_[MAX_TERMS] = {};
    i64 top_ = 0;
};

// Calls body(keys, stream) with the stream that suits.
template <class F>
auto with_stream(const Store& fixed, const Monomials& growing, F&& body) {
    if (fixed.layout().words == 1 && fixed.size() <= ShortStream::MAX_TERMS)
        return body(OneWord{}, ShortStream(fixed, growing));
    return with_keys(fixed.layout(),
                     [&](auto keys) { return body(keys, ProductStream(keys, fixed, growing)); });
}

// Turns terms that were found from the top down into a sorted store.
inline void reverse(Store& store) {
    std::reverse(store.coeffs.words.begin(), store.coeffs.words.end());
    if (store.layout().words == 1) return std::reverse(store.keys.words.begin(), store.keys.words.end());
    Monomials keys(store.layout());
    keys.words.reserve(store.keys.words.size());
    with_keys(store.layout(), [&](auto with) {
        for (size_t i = store.size(); i--;) with.push(keys, with.at(store.keys, i));
    });
    store.keys = std::move(keys);
}

}  // namespace mvp
