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
    MVP_INLINE void add(const Coefficients& from, size_t i, i64 sign) {
        if (from.real)
            real_ += double(sign) * from.floating(i);
        else
            sum_.add_term(cell_, from, i, sign);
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

// The common case, on raw arrays: one-word keys and small integers. It stops where a sum is no
// longer small or an operand ends, and the general loop goes on from there.
void merge_words(const Store& a, const Store& b, i64 sign, size_t& i, size_t& j, Store& out) {
    const i64 *ka = a.keys.words.data() + i, *kb = b.keys.words.data() + j;
    const i64 *ca = a.coeffs.words.data() + i, *cb = b.coeffs.words.data() + j;
    const size_t na = std::min<size_t>(a.size() - i, 1 << 20), nb = std::min<size_t>(b.size() - j, 1 << 20);
    i64 *keys = out.keys.words.end(), *words = out.coeffs.words.end();
    size_t x = 0, y = 0, count = 0;
    while (x < na && y < nb) {
        if (ka[x] < kb[y]) {
            if (!is_small(ca[x])) break;
            keys[count] = ka[x], words[count++] = ca[x++];
        } else if (kb[y] < ka[x]) {
            if (!is_small(cb[y])) break;
            keys[count] = kb[y], words[count++] = sign * cb[y++];
        } else {
            if (!is_small(ca[x]) || !is_small(cb[y])) break;
            i64 value = ca[x] + sign * cb[y];
            if (!fits_small(value)) break;
            keys[count] = ka[x++], words[count] = value, y++;
            count += value != 0;
        }
    }
    out.keys.words.commit(count), out.coeffs.words.commit(count);
    i += x, j += y;
}

template <class Keys>
void merge(const Keys& keys, const Store& a, const Store& b, i64 sign, Store& out) {
    out.reserve(a.size() + b.size());
    out.coeffs.pool.reserve(a.coeffs.pool.size() + b.coeffs.pool.size());
    Total total;
    Pulse pulse;
    for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
        if (std::is_same_v<Keys, OneWord> && !out.real() && i < a.size() && j < b.size()) {
            size_t before = i + j;
            merge_words(a, b, sign, i, j, out);
            pulse.tick(i + j - before);
            if (i == a.size() && j == b.size()) break;
        }
        int order = i == a.size()   ? 1
                    : j == b.size() ? -1
                                    : keys.compare(keys.at(a.keys, i), keys.at(b.keys, j));
        const i64* key = order > 0 ? keys.at(b.keys, j) : keys.at(a.keys, i);
        if (order < 0) {
            out.coeffs.push_from(a.coeffs, i++);
        } else if (order > 0 && sign > 0) {
            out.coeffs.push_from(b.coeffs, j++);
        } else if (order == 0 && !out.real()) {
            const Int x = a.coeffs.integer(i++), y = b.coeffs.integer(j++);
            if (!out.coeffs.push_sum(x, sign > 0 ? y : -y)) continue;
        } else {
            if (order == 0) total.add(a.coeffs, i++, 1);
            total.add(b.coeffs, j++, sign);
            if (!total.emit(out.coeffs)) continue;
        }
        keys.push(out.keys, key);
        pulse.tick(16);
    }
}

}  // namespace

Store collected(Store&& terms) {
    if (terms.size() < 2) return finished(std::move(terms));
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
                total.add(terms.coeffs, item++->payload, 1);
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
        rescale(a, out.denominator), rescale(b, out.denominator);
    }
    with_keys(layout, [&](auto keys) { merge(keys, a, b, subtract ? -1 : 1, out); });
    return finished(std::move(out));
}

Store sum(const std::vector<Operand>& operands, u32 variables) {
    if (operands.size() == 2) return add(operands[0], operands[1], variables, false);
    auto [layout, reach] = common_layout(operands.data(), operands.size(), variables, false);
    bool real = false;
    size_t count = 0;
    for (const Operand& operand : operands) real |= operand.store->real(), count += operand.store->size();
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
    for (size_t i = 0; i < x.size(); i++, pulse.tick(2)) {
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
