// Long division, from the greatest monomial down.
//
// At each monomial, what is left is a's coefficient less the products of the quotient so far with
// b's lower terms. If the monomial over b's leading one lies in the box, what is left becomes a
// term of the quotient, and otherwise one of the remainder. For (x^2 + 3) / (x - 1):
//
//     monomial   a   products   left   becomes
//     x^2        1              1      x in the quotient
//     x          0   x (-1)     1      1 in the quotient
//     1          3   1 (-1)     4      4 in the remainder
//
// Sums have any length, so nothing overflows. Where b's leading coefficient does not divide what
// is left, everything so far is multiplied by a factor, which becomes the denominator.
#include "operations/divide_long.hpp"

#include <numeric>

#include "operations/divide_pending.hpp"

namespace mvp {
namespace {

std::vector<i64> exponents_of(const Layout& layout, const i64* key) {
    std::vector<i64> exponents(layout.variables);
    layout.decode(key, [&](u32 v, i64 exponent) { exponents[v] = exponent; });
    return exponents;
}

// Refuses a quotient such as (x^2000000000 - 1) / (x - 1) before it has filled the memory.
// If the division has come down to `key` by more than b's width in a variable since a's last term,
// then what is left is no multiple of b. It gives a term for each such width until a's next term.
void require_memory_to_go_on(const LongDivision& task, const i64* key, size_t unread) {
    const Layout& layout = task.a.layout();
    const std::vector<i64> here = exponents_of(layout, key), last = exponents_of(layout, task.a.keys[unread]);
    const size_t v = std::mismatch(here.begin(), here.end(), last.begin()).first - here.begin();
    if (v == here.size()) return;
    const Range in_b = exponent_ranges(task.b.keys)[v];
    const i64 width = in_b.high - in_b.low;
    if (!width || last[v] - here[v] <= 2 * width) return;

    // With a remainder, the run may also end when another variable of b's leading term is used up.
    const std::vector<i64> lead = exponents_of(layout, task.b.keys[task.b.size() - 1]);
    if (!task.exact && std::accumulate(lead.begin(), lead.end(), i64(0)) != lead[v]) return;
    i64 end = task.box[v].low + lead[v];
    if (unread) {
        const std::vector<i64> next = exponents_of(layout, task.a.keys[unread - 1]);
        if (std::equal(here.begin(), here.begin() + v, next.begin())) end = std::max(end, next[v]);
    }
    constexpr double TERM_BYTES = 16;
    require_memory(1 + TERM_BYTES * double(std::max<i64>(here[v] - end, 0) / width));
}

// Divides numbers by b's leading coefficient, in the integers or under the modulus. Each step has a
// quick form for numbers that are small words.
class Lead {
  public:
    const Int value;

    explicit Lead(const LongDivision& task)
        : value(task.b.coeffs.integer(task.b.size() - 1)),
          word_(task.b.coeffs.words.back()),
          modulus_(task.modulus),
          short_modulus_(modulus_.size && modulus_.bits() <= 62 ? i64(modulus_.limbs()[0]) : 0) {
        if (modulus_.size && word_ != 1 && !invert(value, modulus_, inverse_)) throw NotAUnit();
    }

    // Whether a small word stays one when it is reduced.
    bool takes_words() const { return !modulus_.size || short_modulus_; }

    // The number, or its residue, which lasts until the next call.
    MVP_INLINE i64 reduced_word(i64 number) const {
        if (!short_modulus_) return number;
        const i64 rest = number % short_modulus_;
        return rest < 0 ? rest + short_modulus_ : rest;
    }
    Int reduced(const Int& number) {
        if (!modulus_.size) return number;
        if (short_modulus_) return Int(i64(residue(number, u64(short_modulus_))));
        set_residue(scratch_, number, modulus_);
        return scratch_;
    }

    // Pushes the quotient of a nonzero number, if it has one.
    MVP_INLINE bool push_quotient(i64 number, Coefficients& out) {
        if (word_ == 1 || word_ == -1) return out.push(number * word_);
        if (modulus_.size || !is_small(word_)) return push_quotient(Int(number), out);
        return number % word_ == 0 && out.push(number / word_);
    }
    MVP_NOINLINE bool push_quotient(const Int& number, Coefficients& out) {
        if (word_ == 1 || word_ == -1) return out.push(word_ < 0 ? -number : number);
        if (!modulus_.size) return divide(number, value, scratch_) && out.push(Int(scratch_));
        const Int inverse = inverse_;
        const size_t size = number.size + inverse.size;
        Limb* product = product_.spare(size);
        multiply_limbs(product, number, inverse);
        return out.push(reduced(Int(product, size, false)));
    }

  private:
    const i64 word_;
    const Int modulus_;
    const i64 short_modulus_;  // or 0
    Integer inverse_, scratch_;
    Buffer<Limb> product_;
};

// `Pending` holds the products that are still to be subtracted: see divide_pending.hpp.
template <class Keys, class Pending>
class Divider {
  public:
    Divider(const LongDivision& task, const Keys& keys, Box<Keys>& box, Pending& pending, Division& out)
        : task_(task),
          keys_(keys),
          box_(box),
          pending_(pending),
          lead_(task),
          quotient_(out.quotient),
          remainder_(out.remainder) {}

    Outcome run() {
        const Store& a = task_.a;
        Key<Keys> current(a.layout().max_length());
        size_t unread = a.size();
        size_t strangers = 0;  // terms of the quotient that arose at a monomial which a lacks
        for (const i64* top = nullptr; top || unread; top = pending_.top()) {
            pulse_.tick(16);
            const bool in_a = unread && (!top || !keys_.less(keys_.at(a.keys, unread - 1), top));
            if (MVP_LIKELY(in_a))
                keys_.copy(keys_.at(a.keys, --unread), current);
            else
                keys_.copy(top, current);
            if (Pending::skips && box_.is_past(current)) break;
            if (Pending::skips && !box_.matters(current)) continue;

            BigSum::Cell cell{};
            pending_.take(current, cell);
            if (in_a) subtract_term(cell, unread);
            const size_t found = quotient_.size();
            if (const Outcome outcome = settle(current, cell); outcome != Outcome::done) return outcome;

            if (in_a || quotient_.size() == found) continue;
            strangers++;
            if (Pending::skips && task_.exact && 5 * strangers > 4 * quotient_.size() + 64)
                return Outcome::doubtful;
            if (strangers % (1 << 16) == 0) require_memory_to_go_on(task_, current, unread);
        }
        reverse(quotient_);
        reverse(remainder_);
        remainder_.denominator = quotient_.denominator;
        return Outcome::done;
    }

  private:
    MVP_INLINE void subtract_term(BigSum::Cell& cell, size_t i) {
        if (quotient_.denominator.is_one())
            pending_.sum.add_term(cell, task_.a.coeffs, i, -1);
        else
            pending_.sum.add_product(cell, -task_.a.coeffs.integer(i), quotient_.denominator);
    }

    // The cell holds the opposite of what is left.
    MVP_INLINE Outcome settle(const i64* key, BigSum::Cell& cell) {
        if (cell.width || !fits_small(cell.small) || !lead_.takes_words()) return settle_large(key, cell);
        const i64 left = lead_.reduced_word(-i64(cell.small));
        return left ? place(key, left) : Outcome::done;
    }
    MVP_NOINLINE Outcome settle_large(const i64* key, BigSum::Cell& cell) {
        const Int left = lead_.reduced(-pending_.sum.take(cell));
        pulse_.tick(left.size * lead_.value.size);
        return left.size ? place(key, left) : Outcome::done;
    }

    // Makes what is left at a monomial a term of the quotient or of the remainder.
    template <class Number>
    MVP_INLINE Outcome place(const i64* key, const Number& left) {
        if (!box_.reaches(key)) {
            if (task_.exact) return Outcome::inexact;
            remainder_.coeffs.push(left);
            keys_.push(remainder_.keys, key);
            return Outcome::done;
        }
        if (box_.exceeds(key)) return task_.exact ? Outcome::inexact : Outcome::overflow;
        if (!lead_.push_quotient(left, quotient_.coeffs)) {
            if (task_.exact) return Outcome::inexact;
            push_fraction(Integer(Int(left)));
        }
        keys_.push(quotient_.keys, box_.over_lead(key));
        pending_.grown();
        return Outcome::done;
    }

    MVP_NOINLINE void push_fraction(const Integer& left) {
        const Integer needed = exact_quotient(lead_.value.abs(), gcd(left, lead_.value));
        // The denominator grows by a quarter of its length at least, so that this happens seldom.
        const Integer factor = power(needed, 1 + Int(quotient_.denominator).bits() / Int(needed).bits() / 4);
        quotient_.coeffs = scaled(quotient_.coeffs, factor);
        remainder_.coeffs = scaled(remainder_.coeffs, factor);
        pending_.scale(factor);
        quotient_.denominator = quotient_.denominator * factor;
        lead_.push_quotient(Int(left * factor), quotient_.coeffs);
    }

    const LongDivision& task_;
    const Keys keys_;
    Box<Keys>& box_;
    Pending& pending_;
    Lead lead_;
    Store &quotient_, &remainder_;
    Pulse pulse_;
};

}  // namespace

Outcome divide_in_one_pass(const LongDivision& task, Division& out) {
    return with_stream(task.b, out.quotient.keys, [&](auto keys, auto stream) {
        Box box(keys, task);
        AllProducts pending(stream, task.b, out.quotient);
        return Divider(task, keys, box, pending, out).run();
    });
}

Outcome find_quotient(const LongDivision& task, Division& out) {
    return with_keys(task.a.layout(), [&](auto keys) {
        Box box(keys, task);
        ProductsInBox pending(keys, box, task, out.quotient);
        return Divider(task, keys, box, pending, out).run();
    });
}

}  // namespace mvp
