// Shortcuts for the operators of Mvp.
#include "binding/arithmetic.hpp"
#include "binding/shortcut.hpp"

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

nb::object over(const Value& self, const Call& call) {
    return with_operand(self, call, [&](const Value& domain, const Poly& a, const Poly& b) -> nb::object {
        if (a.store.real() || b.store.real() || !b.store.size()) return {};
        const Int modulus = domain.code ? domain.reduction->modulus() : Int(0);
        const bool are_residues = modulus.size && self.code && value_in(call.arguments[0]).code;
        if (domain.code && !are_residues) return {};
        try {
            std::optional<Poly> quotient = quotient_of(a, b, modulus);
            return quotient ? domain.reduced(std::move(*quotient)) : nb::object();
        } catch (const NotAUnit&) {
            return {};
        }
    });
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

nb::object raised(const Value& self, const Call& call) {
    constexpr i64 FEW = 4;  // with more terms and a higher power, the choice of algorithm matters
    const std::optional<i64> exponent = call.has(1) ? small_integer(call.arguments[0]) : std::nullopt;
    const Store& base = self.poly->store;
    if (!exponent || !*exponent || !base.size() || !base.coeffs.pool.empty()) return {};

    if (base.size() == 1 && !base.real() && base.denominator.is_one()) {
        const u64 size = magnitude(base.coeffs.words[0]);
        const bool is_unit = size == 1 && (*exponent > 0 || !self.code);
        const bool stays_word = 0 < *exponent && *exponent < 62 && bit_length(size) * *exponent < 62;
        if (is_unit || stays_word) return self.after_product(term_power(*self.poly, *exponent));
    }
    const bool is_tiny = *exponent > 2 && *exponent <= FEW && base.size() <= size_t(FEW) && !base.real();
    if ((*exponent != 2 && !is_tiny) || !is_word(base.denominator)) return {};
    Poly power = product_of(*self.poly, *self.poly);
    for (i64 k = 2; k < *exponent; k++) power = product_of(power, *self.poly);
    return self.after_product(std::move(power));
}

// SymPy compares its own values by form, and Python a float with a fraction by value: not here.
nb::object equals(const Value& self, const Call& call) {
    if (!call.has(1)) return {};
    PyObject* object = call.arguments[0];
    std::optional<Poly> scratch;
    const Value other =
        PyLong_CheckExact(object) ? operand_in(object, *self.poly, scratch) : value_in(object);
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
                           {"__neg__", negated},
                           {"__pow__", raised},
                           {"__eq__", equals},
                           {"__len__", length},
                           {"__bool__", is_nonzero}});

}  // namespace
}  // namespace mvp
