// Two ways to hold the products of a growing quotient with the divisor's lower terms, until the
// long division comes down to their monomials. Both have:
//   top()            the greatest key that has a product waiting, or null
//   take(key, cell)  puts the products at a key, which is no less than top(), in an empty cell of `sum`
//   grown()          to be called after each push to the quotient
//   scale(factor)    to be called when the quotient has been multiplied by a number
//   skips            whether it leaves out the products that cannot change the quotient
#pragma once

#include "operations/divide_long.hpp"
#include "store/key.hpp"
#include "store/stream.hpp"
#include "store/sums.hpp"
#include "store/table.hpp"

namespace mvp {

// The monomials that give a term of the quotient: those of its box, times b's leading one.
template <class Keys>
class Box {
  public:
    Box(const Keys& keys, const LongDivision& task)
        : keys_(keys),
          task_(task),
          signs_(task.a.layout().bias),
          inverse_(task.a.layout().max_length()),
          step_(task.a.layout().max_length()),
          low_(task.a.layout().max_length()),
          high_(task.a.layout().max_length()) {
        const size_t top = task.b.size() - 1;
        task.b.keys.invert(top, inverse_);
        if constexpr (Keys::fixed) {
            keys.copy(keys.at(task.b.keys, top), low_);
            keys.copy(low_, high_);
            for (u32 v = 0; v < task.box.size(); v++) {
                const Field at = task.a.layout().field(v);
                low_[at.word] += at.place(task.box[v].low);
                high_[at.word] += at.place(task.box[v].high);
            }
        }
    }

    // The key over b's leading one. It lasts until the next call on this box.
    MVP_INLINE const i64* over_lead(const i64* key) {
        keys_.add(key, inverse_, step_);
        return step_;
    }
    // No exponent is below the box.
    MVP_INLINE bool reaches(const i64* key) {
        if constexpr (Keys::fixed) return divides(low_, key);
        return !any_exponent(key, [](i64 exponent, Range range) { return exponent < range.low; });
    }
    // Some exponent is above the box.
    MVP_INLINE bool exceeds(const i64* key) {
        if constexpr (Keys::fixed) return !divides(key, high_);
        return any_exponent(key, [](i64 exponent, Range range) { return exponent > range.high; });
    }
    // What is left here can change the quotient.
    MVP_INLINE bool matters(const i64* key) { return reaches(key) && !(task_.exact && exceeds(key)); }
    // Neither this key nor any smaller one matters.
    MVP_INLINE bool is_past(const i64* key) const { return Keys::fixed && keys_.less(key, low_); }

  private:
    // Compares all the fields of a word at once: the lowest negative difference sets its sign bit.
    MVP_INLINE bool divides(const i64* lower, const i64* upper) const {
        u64 differences = 0;
        if constexpr (Keys::fixed)
            for (size_t w = 0; w < keys_.words; w++) differences |= u64(upper[w]) - u64(lower[w]);
        return !(differences & signs_);
    }

    // A listed key shows only its nonzero exponents. Letting the others pass still bounds the work.
    template <class Test>
    bool any_exponent(const i64* key, Test test) {
        bool found = false;
        task_.a.layout().decode(over_lead(key), [&](u32 v, i64 e) { found |= test(e, task_.box[v]); });
        return found;
    }

    const Keys keys_;
    const LongDivision& task_;
    const u64 signs_;
    Key<Keys> inverse_, step_, low_, high_;
};

// Adds term s of b times term t of the quotient.
MVP_INLINE void add_pair(BigSum& sum, BigSum::Cell& cell, const Store& b, size_t s, const Store& quotient,
                         size_t t, Pulse& pulse) {
    const i64 x = b.coeffs.words[s], y = quotient.coeffs.words[t];
    pulse.tick(16);
    if (is_small(x) && is_small(y)) return sum.add_small(cell, x, y);
    const Int left = b.coeffs.integer(s), right = quotient.coeffs.integer(t);
    sum.add_product(cell, left, right);
    pulse.tick(left.size * right.size);
}

// Forms each product only when its monomial comes up, so the memory is that of the divisor.
template <class Stream>
class AllProducts {
  public:
    static constexpr bool skips = false;
    BigSum sum;

    AllProducts(Stream& stream, const Store& b, const Store& quotient)
        : stream_(stream), b_(b), quotient_(quotient) {}

    MVP_INLINE const i64* top() { return stream_.top(); }
    MVP_INLINE void take(const i64* key, BigSum::Cell& cell) {
        sum.recycle();
        stream_.take(key, [&](size_t s, size_t t)
                              MVP_INLINE_LAMBDA { add_pair(sum, cell, b_, s, quotient_, t, pulse_); });
    }
    MVP_INLINE void grown() { stream_.grown(); }
    void scale(const Int&) {}

  private:
    Stream& stream_;
    const Store &b_, &quotient_;
    Pulse pulse_;
};

// Forms the products of each new term at once, and adds those that matter into a hash table. A heap
// orders the table's monomials, so it works once for each monomial and not for each pair.
template <class Keys>
class ProductsInBox {
  public:
    static constexpr bool skips = true;
    BigSum sum;

    ProductsInBox(const Keys& keys, Box<Keys>& box, const LongDivision& task, const Store& quotient)
        : keys_(keys),
          box_(box),
          b_(task.b),
          quotient_(quotient),
          table_(keys, b_.layout(), std::min<size_t>(2 * task.a.size(), 1 << 15)),
          hits_(b_.size()) {}

    MVP_INLINE const i64* top() const { return heap_.empty() ? nullptr : key_of(heap_[0]); }

    MVP_INLINE void take(const i64* key, BigSum::Cell& cell) {
        if (heap_.empty() || !keys_.equal(top(), key)) return;
        cell = cells_[heap_[0].number];
        pop();
    }

    void grown() {
        const size_t t = quotient_.size() - 1;
        const i64* term = keys_.at(quotient_.keys, t);
        Key<Keys> key(b_.layout().max_length());
        // All lookups come first, so that none waits for the sum before it.
        Hit* hits = hits_.data();
        size_t count = 0;
        for (size_t s = b_.size() - 1; s--;) {
            const size_t length = keys_.add(term, keys_.at(b_.keys, s), key);
            if (box_.is_past(key)) break;
            if (box_.matters(key)) hits[count++] = {s, number_of(key, length)};
        }
        Pulse pulse = pulse_;  // a copy stays in a register
        for (size_t k = 0; k < count; k++)
            add_pair(sum, cells_[hits[k].number], b_, hits[k].term, quotient_, t, pulse);
        pulse.tick(b_.size());
        pulse_ = pulse;
    }

    void scale(const Int& factor) {
        for (const Node& node : heap_) {
            const Integer before(sum.take(cells_[node.number]));
            sum.add_product(cells_[node.number], before, factor);
            pulse_.tick(64 + Int(before).size * factor.size);
        }
    }

  private:
    struct Node {
        i64 first;      // the first word of the key
        size_t number;  // in the table
    };

    struct Hit {
        size_t term, number;  // of b, and in the table
    };

    MVP_INLINE const i64* key_of(const Node& node) const {
        return std::is_same_v<Keys, OneWord> ? &node.first : keys_.at(table_.monomials, node.number);
    }
    auto by_key() const {
        return [this](const Node& x, const Node& y) { return keys_.less(key_of(x), key_of(y)); };
    }

    // Unlike std::pop_heap, it finds its way down without branches.
    MVP_INLINE void pop() {
        const size_t size = heap_.size() - 1;
        Node* heap = heap_.data();
        size_t hole = 0;
        for (size_t child = 1; child < size; child = 2 * hole + 1) {
            child += by_key()(heap[child], heap[child + 1]);
            heap[hole] = heap[child];
            hole = child;
        }
        heap[hole] = heap[size];
        std::push_heap(heap, heap + hole + 1, by_key());
        heap_.resize(size);
    }

    MVP_INLINE size_t number_of(const i64* key, size_t length) {
        const size_t number = table_.insert(key, length);
        if (number == cells_.size()) {
            cells_.push({});
            heap_.push({*key, number});
            std::push_heap(heap_.begin(), heap_.end(), by_key());
        }
        return number;
    }

    const Keys keys_;
    Box<Keys>& box_;
    const Store &b_, &quotient_;
    Table<Keys> table_;
    Buffer<BigSum::Cell> cells_;
    Buffer<Node> heap_;
    Buffer<Hit> hits_;
    Pulse pulse_;
};

}  // namespace mvp
