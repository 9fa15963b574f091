// Sums: two polynomials by merging, many by sorting.
#include "store/sort.hpp"
#include "store/sums.hpp"

namespace mvp {
namespace {

// Brings an aligned operand to a denominator that its own divides.
void rescale(Store& store, const Integer& denominator) {
    if (Int(store.denominator) == Int(denominator)) return;
    store.coeffs = scaled(store.coeffs, exact_quotient(denominator, store.denominator));
}

// Adds up coefficients of either kind.
class Total {
  public:
    MVP_INLINE void add(const Coefficients& from, size_t i) {
        if (from.real)
            real_ += from.floating(i);
        else
            sum_.add_term(cell_, from, i, 1);
    }
    MVP_INLINE bool emit(Coefficients& out) {
        bool pushed = out.real ? out.push(std::exchange(real_, 0)) : sum_.emit(cell_, out);
        sum_.recycle();
        return pushed;
    }

  private:
    double real_ = 0;
    BigSum sum_;
    BigSum::Cell cell_{};
};

bool is_in_order(const Store& terms) {
    return with_keys(terms.layout(), [&](auto keys) {
        for (size_t i = 1; i < terms.size(); i++)
            if (!keys.less(keys.at(terms.keys, i - 1), keys.at(terms.keys, i))) return false;
        return true;
    });
}

// Merges two sorted polynomials into a + sign b.
template <class Keys>
class Merger {
  public:
    Merger(const Keys& keys, const Store& a, const Store& b, i64 sign, Store& out)
        : keys_(keys), a_(a), b_(b), sign_(sign), out_(out) {}

    void run() {
        constexpr size_t LOPSIDED = 8;  // from this ratio on, searching beats looking at each term
        out_.reserve(a_.size() + b_.size());
        out_.coeffs.pool.reserve(a_.coeffs.pool.size() + b_.coeffs.pool.size());
        while (i_ < a_.size() && j_ < b_.size()) {
            if (a_.size() > LOPSIDED * b_.size())
                copy_terms(a_, i_, first_not_below(a_, i_, key(b_, j_)), 1);
            else if (b_.size() > LOPSIDED * a_.size())
                copy_terms(b_, j_, first_not_below(b_, j_, key(a_, i_)), sign_);
            else if constexpr (Keys::fixed)
                merge_words();
            if (i_ < a_.size() && j_ < b_.size()) merge_one();
        }
        copy_terms(a_, i_, a_.size(), 1);
        copy_terms(b_, j_, b_.size(), sign_);
    }

  private:
    MVP_INLINE const i64* key(const Store& store, size_t i) const { return keys_.at(store.keys, i); }

    size_t first_not_below(const Store& store, size_t low, const i64* wanted) const {
        size_t high = store.size();
        while (low < high) {
            const size_t middle = (low + high) / 2;
            if (keys_.less(key(store, middle), wanted))
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    // Copies the terms from `next` up to `end`, and moves `next` there.
    void copy_terms(const Store& from, size_t& next, size_t end, i64 sign) {
        const size_t first = out_.size();
        if (Keys::fixed && from.coeffs.pool.empty() && next < end) {
            out_.keys.words.append(key(from, next), (end - next) * from.layout().words);
            out_.coeffs.words.append(&from.coeffs.words[next], end - next);
            next = end;
        }
        for (; next < end; next++) {
            out_.push_from(from, next);
            pulse_.tick(16);
        }
        if (sign < 0) out_.coeffs.negate(first);
    }

    // The common case, on raw arrays. It stops where an integer is not small, and now and then to poll.
    void merge_words() {
        if (out_.real()) return;
        constexpr size_t STRETCH = 1 << 20;
        const Keys keys = keys_;
        const size_t a_end = std::min(a_.size(), i_ + STRETCH), b_end = std::min(b_.size(), j_ + STRETCH);
        const i64 *a_keys = a_.keys.words.data(), *a_words = a_.coeffs.words.data();
        const i64 *b_keys = b_.keys.words.data(), *b_words = b_.coeffs.words.data();
        i64 *out_keys = out_.keys.words.end(), *out_words = out_.coeffs.words.end();
        const i64 sign = sign_;
        size_t i = i_, j = j_, count = 0;
        while (i < a_end && j < b_end && is_small(a_words[i]) && is_small(b_words[j])) {
            const i64 *a_key = a_keys + i * keys.words, *b_key = b_keys + j * keys.words;
            if (keys.less(a_key, b_key)) {
                keys.copy(a_key, out_keys + count * keys.words);
                out_words[count++] = a_words[i++];
            } else if (keys.less(b_key, a_key)) {
                keys.copy(b_key, out_keys + count * keys.words);
                out_words[count++] = sign * b_words[j++];
            } else {
                const i64 value = a_words[i] + sign * b_words[j];
                if (!fits_small(value)) break;
                keys.copy(a_key, out_keys + count * keys.words);
                out_words[count] = value;
                count += value != 0;
                i++;
                j++;
            }
        }
        out_.keys.words.commit(count * keys.words);
        out_.coeffs.words.commit(count);
        pulse_.tick(i - i_ + j - j_);
        i_ = i;
        j_ = j;
    }

    // Takes the next term of either, or of both.
    MVP_INLINE void merge_one() {
        const int order = keys_.compare(key(a_, i_), key(b_, j_));
        const i64* next = order > 0 ? key(b_, j_) : key(a_, i_);
        bool is_nonzero = true;
        if (order < 0) {
            out_.coeffs.push_from(a_.coeffs, i_++);
        } else if (order > 0) {
            out_.coeffs.push_from(b_.coeffs, j_++);
            if (sign_ < 0) out_.coeffs.negate(out_.size() - 1);
        } else if (out_.real()) {
            is_nonzero =
                out_.coeffs.push(a_.coeffs.floating(i_++) + double(sign_) * b_.coeffs.floating(j_++));
        } else {
            const Int x = a_.coeffs.integer(i_++), y = b_.coeffs.integer(j_++);
            is_nonzero = out_.coeffs.push_sum(x, sign_ > 0 ? y : -y);
        }
        if (is_nonzero) keys_.push(out_.keys, next);
        pulse_.tick(16);
    }

    const Keys keys_;
    const Store &a_, &b_;
    const i64 sign_;
    Store& out_;
    size_t i_ = 0, j_ = 0;  // the next terms of a and b
    Pulse pulse_;
};

}  // namespace

Store collected(Store&& terms) {
    if (is_in_order(terms)) return finished(std::move(terms));
    Store out = terms.blank();
    out.reserve(terms.size());
    with_keys(terms.layout(), [&](auto keys) {
        Sorter sorter;
        sorter.sort_monomials(keys, terms.keys);
        Total total;
        Pulse pulse;
        for (const Item *item = sorter.items.begin(), *end = sorter.items.end(); item < end;) {
            const Item* first = item;
            const i64* key = keys.at(terms.keys, first->payload);
            do {
                total.add(terms.coeffs, item++->payload);
                pulse.tick(32);
            } while (item < end && item->key == first->key &&
                     keys.equal(key, keys.at(terms.keys, item->payload)));
            if (total.emit(out.coeffs)) keys.push(out.keys, key);
        }
    });
    return finished(std::move(out));
}

Store add(const Operand& left, const Operand& right, u32 variables, bool subtract) {
    const Operand both[] = {left, right};
    auto [layout, reach] = common_layout(both, 2, variables, false);
    Store out(layout, left.store->real() || right.store->real(), reach);
    Store a = align(left, layout, out.real()), b = align(right, layout, out.real());
    if (!a.denominator.is_one() || !b.denominator.is_one()) {
        out.denominator = lcm(a.denominator, b.denominator);
        rescale(a, out.denominator);
        rescale(b, out.denominator);
    }
    with_keys(layout, [&](auto keys) { Merger(keys, a, b, subtract ? -1 : 1, out).run(); });
    return finished(std::move(out));
}

Store sum(const std::vector<Operand>& operands, u32 variables) {
    if (operands.size() == 2) return add(operands[0], operands[1], variables, false);
    auto [layout, reach] = common_layout(operands.data(), operands.size(), variables, false);
    bool real = false;
    size_t count = 0;
    for (const Operand& operand : operands) {
        real |= operand.store->real();
        count += operand.store->size();
    }
    Store terms(layout, real, reach);
    terms.reserve(count);
    Pulse pulse;
    for (const Operand& operand : operands) {
        if (real || operand.store->denominator.is_one()) continue;
        terms.denominator = lcm(terms.denominator, operand.store->denominator);
        pulse.tick(64 * Int(terms.denominator).size);
    }
    for (const Operand& operand : operands) {
        Store part = align({operand.store, nullptr}, operand.store->layout(), real);
        rescale(part, terms.denominator);
        append_keys(terms.keys, {&part, operand.positions});
        terms.coeffs.append(part.coeffs);
        pulse.tick(64 + part.size() + part.coeffs.pool.size());
    }
    return collected(std::move(terms));
}

bool equal(const Operand& left, const Operand& right, u32 variables) {
    const Store &x = *left.store, &y = *right.store;
    if (x.size() != y.size() || x.real() != y.real() || !(Int(x.denominator) == Int(y.denominator)))
        return false;
    Pulse pulse;
    for (size_t i = 0; i < x.size(); i++) {
        pulse.tick(2);
        i64 word = x.coeffs.words[i];
        if (x.real() || is_small(word) ? word != y.coeffs.words[i]
                                       : !(x.coeffs.integer(i) == y.coeffs.integer(i)))
            return false;
    }
    const Operand both[] = {left, right};
    Layout layout = common_layout(both, 2, variables, false).first;
    Store a = align(left, layout, x.real()), b = align(right, layout, x.real());
    return std::equal(a.keys.words.begin(), a.keys.words.end(), b.keys.words.begin(), b.keys.words.end());
}

}  // namespace mvp
