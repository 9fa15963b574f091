#include "binding/arithmetic.hpp"

#include <cmath>

#include "binding/module.hpp"
#include "operations/derive.hpp"
#include "operations/divide.hpp"
#include "operations/meet.hpp"
#include "operations/power.hpp"
#include "products/multiply.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

Poly added(const Poly& x, const Poly& y, bool subtract) {
    const Pair pair(x, y);
    return pair.result(
        unlocked(x.weight() + y.weight(), [&] { return add(pair.a, pair.b, pair.count, subtract); }));
}

Poly multiplied(const Poly& x, const Poly& y, nb::handle rules, bool commute, Method method) {
    const Pair pair(x, y);
    Rules bound;
    if (rules) bound = read_rules(pair.result(Store(Layout::packed(pair.count, 0), false, 0)), rules);
    return pair.result(unlocked(x.weight() * y.weight(), [&] {
        return multiply(pair.a, pair.b, pair.count, bound, commute, method);
    }));
}

Poly sum_all(nb::handle items) {
    const nb::tuple held(items);
    if (!held.size()) throw nb::value_error("nothing to add");
    std::vector<const Poly*> polys;
    double weight = 0;
    for (nb::handle item : held) {
        polys.push_back(&nb::cast<const Poly&>(item));
        weight += polys.back()->weight();
    }
    const Union all(polys);
    return all.result(unlocked(weight, [&] { return sum(all.operands, all.count()); }));
}

// Roughly the steps of a division. A quotient can be far longer than its operands, but only if
// their exponents are large.
double division_steps(const Poly& x, const Poly& y) {
    if (x.store.real() || y.store.real() || !y.store.size())
        throw nb::value_error("needs exact operands and a nonzero divisor");
    return (x.weight() + double(x.store.reach)) * y.weight() * double(std::max(x.count(), y.count()) + 1);
}

nb::object divided_exactly(const Poly& x, const Poly& y, nb::handle modulus) {
    std::optional<Poly> quotient = quotient_of(x, y, Unboxed(modulus));
    return quotient ? box(std::move(*quotient)) : nb::none();
}

nb::tuple divided_with_remainder(const Poly& x, const Poly& y, nb::handle modulus) {
    auto [quotient, remainder] = division_of(x, y, Unboxed(modulus));
    return nb::make_tuple(box(std::move(quotient)), box(std::move(remainder)));
}

nb::object raised(const Poly& base, u64 exponent) {
    std::optional<Poly> power = power_of(base, exponent);
    return power ? box(std::move(*power)) : nb::none();
}

Poly constant_of_product(const Poly& x, const Poly& y) {
    const Pair pair(x, y);
    Store result =
        unlocked(std::min(x.weight(), y.weight()), [&] { return meet(pair.a, pair.b, pair.count); });
    return {std::move(result), nb::tuple(), x.rational || y.rational, {}};
}

const Binding binding([](nb::module_& module, StoreClass& store) {
    nb::enum_<Method> methods(module, "Method");
    for (auto [name, method] : METHODS) methods.value(name, method);
    store.def_static("sum", sum_all)
        .def("__neg__", opposite_of)
        .def("mul", multiplied, "other"_a, "rules"_a = nb::tuple(), "commute"_a = false,
             "method"_a = Method::automatic)
        .def("divide", divided_exactly, "other"_a, "modulus"_a = 0)
        .def("divide_with_remainder", divided_with_remainder, "other"_a, "modulus"_a = 0)
        .def("power", raised)
        .def("meet", constant_of_product)
        .def("derive", derivative_of)
        .def("equals", are_equal);
});

}  // namespace

Poly sum_of(const Poly& x, const Poly& y) { return added(x, y, false); }
Poly difference_of(const Poly& x, const Poly& y) { return added(x, y, true); }
Poly product_of(const Poly& x, const Poly& y) { return multiplied(x, y, {}, true, Method::automatic); }

Poly opposite_of(const Poly& x) {
    Store result = x.store.blank();
    result.append(x.store);
    result.coeffs.negate();
    return x.sibling(std::move(result));
}

Poly derivative_of(const Poly& x, nb::handle variable) {
    const std::optional<u32> v = x.find(variable);
    if (!v) return narrowed(x.sibling(finished(x.store.blank())));
    return narrowed(x.sibling(unlocked(x.weight(), [&] { return derive(x.store, *v); })));
}

std::optional<Poly> quotient_of(const Poly& x, const Poly& y, const Int& modulus) {
    const Pair pair(x, y);
    std::optional<Store> quotient =
        unlocked(division_steps(x, y), [&] { return divide_exactly(pair.a, pair.b, pair.count, modulus); });
    if (!quotient) return std::nullopt;
    return pair.result(std::move(*quotient));
}

std::pair<Poly, Poly> division_of(const Poly& x, const Poly& y, const Int& modulus) {
    const Pair pair(x, y);
    Division division = unlocked(division_steps(x, y),
                                 [&] { return divide_with_remainder(pair.a, pair.b, pair.count, modulus); });
    return {pair.result(std::move(division.quotient)), pair.result(std::move(division.remainder))};
}

std::optional<Poly> power_of(const Poly& base, u64 exponent) {
    if (base.store.real() || base.store.size() < 2) return std::nullopt;
    Store result;
    const double steps = most_terms_of_power(base.store.size(), exponent) * base.weight() * double(exponent);
    if (!unlocked(steps, [&] { return power_by_recurrence(base.store, exponent, result); }))
        return std::nullopt;
    return base.sibling(std::move(result));
}

bool are_equal(const Poly& x, const Poly& y) {
    const Pair pair(x, y);
    return equal(pair.a, pair.b, pair.count);
}

}  // namespace mvp
