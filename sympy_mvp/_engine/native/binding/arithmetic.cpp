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
    Names names;
    Buffer<u32> positions;
    bool rational = false;
    double weight = 0;
    for (nb::handle item : held) {
        const Poly& poly = nb::cast<const Poly&>(item);
        for (u32 v = 0; v < poly.count(); v++) positions.push(names.number(poly.name(v)));
        rational |= poly.rational;
        weight += poly.weight();
    }
    std::vector<u32> ranks;
    const nb::tuple variables = names.sorted(ranks);
    for (u32& position : positions) position = ranks[position];

    std::vector<Operand> operands;
    const u32* next = positions.data();
    for (nb::handle item : held) {
        const Poly& poly = *poly_in(item);
        operands.push_back({&poly.store, next});
        next += poly.count();
    }
    return {unlocked(weight, [&] { return sum(operands, u32(ranks.size())); }), variables, rational, {}};
}

nb::object divided_exactly(const Poly& x, const Poly& y) {
    if (x.store.real() || y.store.real() || !y.store.size())
        throw nb::value_error("needs exact operands and a nonzero divisor");
    std::optional<Poly> quotient = quotient_of(x, y);
    return quotient ? box(std::move(*quotient)) : nb::none();
}

nb::object power_of(const Poly& base, u64 exponent) {
    if (base.store.real() || base.store.size() < 2) return nb::none();
    Store result;
    const bool done = unlocked(INFINITY, [&] { return power_by_recurrence(base.store, exponent, result); });
    return done ? box(base.sibling(std::move(result))) : nb::none();
}

Poly constant_of_product(const Poly& x, const Poly& y) {
    const Pair pair(x, y);
    Store result =
        unlocked(std::min(x.weight(), y.weight()), [&] { return meet(pair.a, pair.b, pair.count); });
    return {std::move(result), nb::tuple(), x.rational || y.rational, {}};
}

const Binding binding([](nb::module_& module, StoreClass& store) {
    nb::enum_<Method>(module, "Method")
        .value("automatic", Method::automatic)
        .value("merge", Method::merge)
        .value("line", Method::line)
        .value("scatter", Method::scatter)
        .value("chunks", Method::chunks)
        .value("rows", Method::rows)
        .value("graded", Method::graded)
        .value("residues", Method::residues)
        .value("kronecker", Method::kronecker);
    store.def_static("sum", sum_all)
        .def("__neg__", opposite_of)
        .def("mul", multiplied, "other"_a, "rules"_a = nb::tuple(), "commute"_a = false,
             "method"_a = Method::automatic)
        .def("divide", divided_exactly)
        .def("power", power_of)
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

std::optional<Poly> quotient_of(const Poly& x, const Poly& y) {
    const Pair pair(x, y);
    // A quotient can be far longer than its operands, but only if their exponents are large.
    const double steps = (x.weight() + double(x.store.reach)) * y.weight() * double(pair.count + 1);
    std::optional<Store> quotient =
        unlocked(steps, [&] { return divide_exactly(pair.a, pair.b, pair.count, Int(0)); });
    if (!quotient) return std::nullopt;
    return pair.result(std::move(*quotient));
}

bool are_equal(const Poly& x, const Poly& y) {
    const Pair pair(x, y);
    return equal(pair.a, pair.b, pair.count);
}

}  // namespace mvp
