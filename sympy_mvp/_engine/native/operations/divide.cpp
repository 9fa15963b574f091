// Prepares the operands of a division, and chooses how to do it.
//
// A short divisor takes one pass of long division. For a long one, most pairs of terms fall on
// monomials that cannot give a term of the quotient. So the quotient is found from the other pairs
// alone, and what is left comes from one product, which has vectors and threads.
#include "operations/divide.hpp"

#include "operations/divide_long.hpp"
#include "products/multiply.hpp"
#include "store/stream.hpp"
#include "store/sums.hpp"

namespace mvp {
namespace {

std::vector<Range> ranges_among(const Operand& operand, u32 variables) {
    std::vector<Range> own = exponent_ranges(operand.store->keys);
    if (!operand.positions) return own;
    std::vector<Range> all(variables, Range{0, 0});
    for (u32 v = 0; v < own.size(); v++) all[operand.position(v)] = own[v];
    return all;
}

Layout layout_for(const Store& dividend, u32 variables, i64 reach) {
    const Layout packed = Layout::packed(variables, reach);
    return packed.words == 1 ? packed : Layout::choose(variables, reach, typical_entries(dividend));
}

// The operands in one layout, as integer polynomials. Over the rationals b loses its content too:
// by Gauss's lemma, an exact quotient then has integer coefficients.
class Integral {
  public:
    Store a, b;

    Integral(const Operand& left, const Operand& right, const Layout& layout, const Int& modulus)
        : a(align(left, layout, false)), b(align(right, layout, false)) {
        std::swap(a_denominator_, a.denominator);
        std::swap(b_denominator_, b.denominator);
        const Int first = b.coeffs.integer(0);
        if (modulus.size || first.abs().is_one() || b.coeffs.integer(b.size() - 1).abs().is_one()) return;
        b_content_ = content(b.coeffs, first);
        if (!b_content_.is_one()) b.coeffs = divided(b.coeffs, b_content_);
    }

    // These turn the results for a and b into those for the operands.
    Store true_quotient(Store&& quotient) const {
        if (!b_denominator_.is_one()) quotient.coeffs = scaled(quotient.coeffs, b_denominator_);
        if (!b_content_.is_one()) quotient.denominator = quotient.denominator * b_content_;
        return true_remainder(std::move(quotient));
    }
    Store true_remainder(Store&& remainder) const {
        if (!a_denominator_.is_one()) remainder.denominator = remainder.denominator * a_denominator_;
        return finished(std::move(remainder));
    }

  private:
    Integer a_denominator_, b_denominator_, b_content_;
};

Store residues_of(const Store& store, const Int& modulus) {
    Store out = store.blank();
    Integer value;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        set_residue(value, store.coeffs.integer(i), modulus);
        if (out.coeffs.push(Int(value))) out.keys.push_from(store.keys, i);
        pulse.tick(32 + modulus.size * modulus.size);
    }
    return out;
}

Store times_divisor(const LongDivision& task, const Store& quotient) {
    return multiply({&quotient, nullptr}, {&task.b, nullptr}, task.a.layout().variables, {}, false);
}

Store what_is_left(const LongDivision& task, const Store& quotient) {
    const Store product = times_divisor(task, quotient);
    Store left = add({&task.a, nullptr}, {&product, nullptr}, task.a.layout().variables, true);
    return task.modulus.size ? residues_of(left, task.modulus) : std::move(left);
}

bool leaves_nothing(const LongDivision& task, const Store& quotient) {
    if (task.modulus.size) return !what_is_left(task, quotient).size();
    const Store product = times_divisor(task, quotient);
    return equal({&product, nullptr}, {&task.a, nullptr}, task.a.layout().variables);
}

// One pass is the quicker while it needs no heap, or the heap stays tiny.
bool suits_one_pass(const LongDivision& task) {
    return task.b.size() <= ShortStream::MAX_TERMS || task.a.size() <= 64;
}

Division blank_division(const Layout& layout, i64 reach) {
    return {Store(layout, false, reach), Store(layout, false, reach)};
}

Integer value_at_one(const Store& store) {
    BigSum sum;
    BigSum::Cell cell{};
    in_slices(store.size(), [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i++) sum.add_term(cell, store.coeffs, i, 1);
    });
    return Integer(sum.take(cell));
}

// A quick test that most inexact divisions fail, before their coefficients can swell.
bool divides_at_one(const Store& a, const Store& b) {
    const Integer top = value_at_one(a), bottom = value_at_one(b);
    Integer quotient;
    return Int(bottom).size ? divide(top, bottom, quotient) : !Int(top).size;
}

// No exponent of the quotient is larger in magnitude than `reach`.
std::optional<Store> integer_quotient(const LongDivision& task, i64 reach) {
    if (!suits_one_pass(task)) {
        if (!task.modulus.size) {
            if (!divides_at_one(task.a, task.b)) return std::nullopt;
            std::optional<Store> guess = guess_dense_quotient(task, reach);
            if (guess && leaves_nothing(task, *guess)) return guess;
        }
        Division found = blank_division(task.a.layout(), reach);
        const Outcome outcome = find_quotient(task, found);
        if (outcome == Outcome::done && leaves_nothing(task, found.quotient))
            return std::move(found.quotient);
        if (outcome != Outcome::doubtful) return std::nullopt;
    }
    Division found = blank_division(task.a.layout(), reach);
    found.quotient.reserve(task.a.size() / task.b.size() + 4);
    if (divide_in_one_pass(task, found) != Outcome::done) return std::nullopt;
    return std::move(found.quotient);
}

// Nothing if the quotient leaves the box.
std::optional<Division> integer_division(const LongDivision& task) {
    Division found = blank_division(task.a.layout(), 0);
    const bool one_pass = suits_one_pass(task);
    const Outcome outcome = one_pass ? divide_in_one_pass(task, found) : find_quotient(task, found);
    if (outcome != Outcome::done) return std::nullopt;
    found.quotient.reach = exact_reach(found.quotient);
    if (one_pass) {
        found.remainder.reach = exact_reach(found.remainder);
    } else {
        found.quotient = finished(std::move(found.quotient));
        found.remainder = what_is_left(task, found.quotient);
    }
    return found;
}

void require_unit_lead(const Store& divisor, const Int& modulus) {
    if (modulus.size && !gcd(divisor.coeffs.integer(divisor.size() - 1), modulus).is_one()) throw NotAUnit();
}

}  // namespace

std::optional<Store> divide_exactly(const Operand& left, const Operand& right, u32 variables,
                                    const Int& modulus) {
    require_unit_lead(*right.store, modulus);
    if (!left.store->size()) return Store(Layout::packed(variables, 0), false, 0);

    // In each variable, the least exponents of the factors add up to a's, and so do the greatest.
    std::vector<Range> box = ranges_among(left, variables);
    const std::vector<Range> in_b = ranges_among(right, variables);
    i64 reach = 0, room = 0;
    for (u32 v = 0; v < variables; v++) {
        const Range in_a = box[v];
        box[v] = {in_a.low - in_b[v].low, in_a.high - in_b[v].high};
        if (box[v].low > box[v].high) return std::nullopt;
        reach = std::max(reach, box[v].reach());
        room = std::max({room, reach, in_a.reach(), in_b[v].reach(), in_a.high - in_a.low});
    }
    if (reach > MAX_EXPONENT) throw ExponentOverflow();

    const Integral integral(left, right, layout_for(*left.store, variables, room), modulus);
    std::optional<Store> quotient = integer_quotient({integral.a, integral.b, modulus, box, true}, reach);
    if (!quotient) return std::nullopt;
    return integral.true_quotient(std::move(*quotient));
}

Division divide_with_remainder(const Operand& left, const Operand& right, u32 variables, const Int& modulus) {
    require_unit_lead(*right.store, modulus);
    if (!left.store->size()) return blank_division(Layout::packed(variables, 0), 0);

    std::vector<Range> box = ranges_among(left, variables);
    const std::vector<Range> in_b = ranges_among(right, variables);
    i64 room = 0;
    for (u32 v = 0; v < variables; v++) {
        if (box[v].low < 0 || in_b[v].low < 0)
            throw std::invalid_argument("division with remainder needs non-negative exponents");
        room = std::max(room, box[v].high + in_b[v].high);
    }
    // Exponents can grow: x^9 over x - y^9 leaves y^81. If they outgrow the layout, start again.
    while (true) {
        const Layout layout = layout_for(*left.store, variables, std::min(room, MAX_EXPONENT));
        const i64 most =
            layout.listed() ? MAX_EXPONENT : std::min((i64(1) << (layout.bits - 1)) - 1, MAX_EXPONENT);
        for (u32 v = 0; v < variables; v++) box[v] = {0, most - in_b[v].high};

        const Integral integral(left, right, layout, modulus);
        if (std::optional<Division> found = integer_division({integral.a, integral.b, modulus, box, false}))
            return {integral.true_quotient(std::move(found->quotient)),
                    integral.true_remainder(std::move(found->remainder))};
        if (most == MAX_EXPONENT) throw ExponentOverflow();
        room = 8 * most;
    }
}

}  // namespace mvp
