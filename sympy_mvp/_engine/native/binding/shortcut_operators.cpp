// Shortcuts for the operators of Mvp.
#include "binding/arithmetic.hpp"
#include "binding/shortcut.hpp"
#include "operations/power.hpp"

namespace mvp {
namespace {

// Calls body(domain, self's numbers, the other operand's) if the two mix without conversion.
template <class F>
MVP_INLINE nb::object with_operand(const Value& self, const Call& call, F&& body) {
    if (!call.has(1)) return {};
    std::optional<Poly> scratch;
    const Value other = operand_in(call.arguments[0], *self.poly, scratch);
    const Value* domain = other ? wider(self, other) : nullptr;
    return domain ? body(*domain, *self.poly, *other.poly) : nb::object();
}

nb::object plus(const Value& self, const Call& call) {
    return with_operand(self, call,
                        [](auto& domain, auto& a, auto& b) { return domain.after_sum(sum_of(a, b)); });
}

nb::object minus(const Value& self, const Call& call) {
    return with_operand(self, call,
                        [](auto& domain, auto& a, auto& b) { return domain.after_sum(difference_of(a, b)); });
}

nb::object taken_from(const Value& self, const Call& call) {
    return with_operand(self, call,
                        [](auto& domain, auto& a, auto& b) { return domain.after_sum(difference_of(b, a)); });
}

nb::object times(const Value& self, const Call& call) {
    return with_operand(
        self, call, [](auto& domain, auto& a, auto& b) { return domain.after_product(product_of(a, b)); });
}

// Calls body(domain, dividend, divisor, modulus) if both are rational, or self has residues.
template <class F>
MVP_INLINE nb::object with_divisor(const Value& self, const Call& call, F&& body) {
    return with_operand(self, call, [&](const Value& domain, const Poly& a, const Poly& b) -> nb::object {
        if (a.store.real() || b.store.real() || (domain.code && !self.has_residues())) return {};
        std::optional<Poly> residues;
        if (self.code && !value_in(call.arguments[0]).code) residues = self.reduction->with_coefficients(b);
        const Poly& divisor = residues ? *residues : b;
        if (!divisor.store.size()) return {};
        const Int modulus = self.code ? self.reduction->modulus() : Int(0);
        try {
            return body(domain, a, divisor, modulus);
        } catch (const NotAUnit&) {
            return {};
        }
    });
}

nb::object over(const Value& self, const Call& call) {
    return with_divisor(self, call, [](auto& domain, auto& a, auto& b, auto& modulus) {
        std::optional<Poly> quotient = quotient_of(a, b, modulus);
        return quotient ? domain.reduced(std::move(*quotient)) : nb::object();
    });
}

// Long division finds every exact quotient, unless that has negative powers.
bool is_long_division_enough(const Poly& a, const Poly& b) {
    const std::vector<Range> ranges = exponent_ranges(b.store.keys);
    return std::all_of(ranges.begin(), ranges.end(), [](const Range& range) { return range.low == 0; }) &&
           !has_negative_powers(a.store.keys);
}

nb::object quotient_and_remainder(const Value& self, const Call& call) {
    return with_divisor(self, call, [](auto& domain, auto& a, auto& b, auto& modulus) -> nb::object {
        if (!is_long_division_enough(a, b)) return {};
        auto [quotient, remainder] = division_of(a, b, modulus);
        return nb::make_tuple(domain.reduced(std::move(quotient)), domain.reduced(std::move(remainder)));
    });
}

template <int INDEX>
nb::object part_of_division(const Value& self, const Call& call) {
    const nb::object both = quotient_and_remainder(self, call);
    return both ? nb::borrow(PyTuple_GET_ITEM(both.ptr(), INDEX)) : nb::object();
}

nb::object negated(const Value& self, const Call& call) {
    return call.has(0) ? self.after_sum(opposite_of(*self.poly)) : nb::object();
}

// The power of a term whose coefficient stays a word.
Poly term_power(const Poly& base, i64 exponent) {
    const Store& term = base.store;
    i64 reach = 0;
    term.layout().decode(term.keys[0], [&](u32, i64 e) { reach = std::max(reach, i64(magnitude(e))); });
    if (i128(reach) * magnitude(exponent) > MAX_EXPONENT) throw ExponentOverflow();
    reach *= i64(magnitude(exponent));
    const bool is_short = term.layout().words == 1;
    Store power(Layout::choose(base.count(), reach, is_short ? base.count() : typical_entries(term)), false,
                reach);
    power.keys.encode(
        [&](auto put) { term.layout().decode(term.keys[0], [&](u32 v, i64 e) { put(v, e * exponent); }); });
    const i64 number = term.coeffs.words[0];
    i64 value = exponent % 2 ? number : i64(magnitude(number));
    for (i64 k = 1; magnitude(number) > 1 && k < exponent; k++) value *= i64(magnitude(number));
    power.coeffs.push(value);
    return base.sibling(std::move(power));
}

Poly one_like(const Poly& poly) {
    Store one(Layout::packed(0, 0), poly.store.real(), 0);
    one.keys.words.push(0);
    if (one.real())
        one.coeffs.push(1.0);
    else
        one.coeffs.push(i64(1));
    return {std::move(one), nb::tuple(), poly.rational, {}};
}

// Past these, Python chooses the algorithm and checks the size of the result.
bool is_short_recurrence(const Store& base, i64 exponent) {
    return base.size() <= 8 && exponent < 100 && most_terms_of_power(base.size(), u64(exponent)) < 1e4;
}

nb::object raised(const Value& self, const Call& call) {
    constexpr i64 FEW = 4;  // terms, and factors, for which plain products are quickest
    const std::optional<i64> exponent = call.has(1) ? small_integer(call.arguments[0]) : std::nullopt;
    const Store& base = self.poly->store;
    if (!exponent) return {};
    if (*exponent == 0) return self.reduced(one_like(*self.poly));
    if (!base.size() || !base.coeffs.pool.empty()) return {};

    if (base.size() == 1 && !base.real() && base.denominator.is_one()) {
        const u64 size = magnitude(base.coeffs.words[0]);
        const bool is_unit = size == 1 && (*exponent > 0 || !self.code);
        const bool stays_word = 0 < *exponent && *exponent < 62 && bit_length(size) * *exponent < 62;
        if (is_unit || stays_word) return self.after_product(term_power(*self.poly, *exponent));
    }
    if (*exponent < 2 || !is_word(base.denominator) || (*exponent > 2 && shows_progress())) return {};
    if (*exponent == 2 || (*exponent <= FEW && base.size() <= size_t(FEW) && !base.real())) {
        Poly power = product_of(*self.poly, *self.poly);
        for (i64 k = 2; k < *exponent; k++) power = product_of(power, *self.poly);
        return self.after_product(std::move(power));
    }
    if (!self.is_rational() || !is_short_recurrence(base, *exponent)) return {};
    std::optional<Poly> power = power_of(*self.poly, u64(*exponent));
    return power ? self.reduced(std::move(*power)) : nb::object();
}

// SymPy compares its own values by form, and Python a float with a fraction by value: not here.
nb::object equals(const Value& self, const Call& call) {
    if (!call.has(1)) return {};
    PyObject* object = call.arguments[0];
    std::optional<Poly> scratch;
    const Value other = is_integer(object) ? operand_in(object, *self.poly, scratch) : value_in(object);
    if (!other) return {};
    const Store &a = self.poly->store, &b = other.poly->store;
    if (!a.size() || !b.size()) return nb::bool_(a.size() == b.size());
    if (other.code != self.code || a.real() != b.real()) return {};
    return nb::bool_(are_equal(*self.poly, *other.poly));
}

nb::object length(const Value& self, const Call& call) {
    const u32 count = self.poly->count();
    if (!call.has(0) || (count && is_hidden(self.poly->name(count - 1)))) return {};
    return nb::int_(self.poly->store.size());
}

nb::object is_nonzero(const Value& self, const Call& call) {
    if (!call.has(0)) return {};
    return nb::bool_(self.poly->store.size() != 0);
}

const Shortcuts shortcuts({{"__add__", plus},
                           {"__radd__", plus},
                           {"__sub__", minus},
                           {"__rsub__", taken_from},
                           {"__mul__", times},
                           {"__rmul__", times},
                           {"__truediv__", over},
                           {"__divmod__", quotient_and_remainder},
                           {"__floordiv__", part_of_division<0>},
                           {"__mod__", part_of_division<1>},
                           {"__neg__", negated},
                           {"__pow__", raised},
                           {"__eq__", equals},
                           {"__len__", length},
                           {"__bool__", is_nonzero}});

}  // namespace
}  // namespace mvp
