// Reading a store: its domain, sizes, terms and float values.
#include <cmath>

#include "binding/column.hpp"
#include "binding/module.hpp"
#include "operations/evaluate.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

nb::handle declared(const Poly& poly) {
    if (poly.store.real()) return host.RR;
    return poly.rational ? host.QQ : host.ZZ;
}

nb::handle domain(const Poly& poly) { return poly.store.denominator.is_one() ? declared(poly) : host.QQ; }

size_t bits(const Poly& poly) {
    const Store& store = poly.store;
    return store.real() ? 0 : store.coeffs.max_bits() + Int(store.denominator).bits() - 1;
}

nb::list monomials(const Poly& poly, size_t start, size_t stop) {
    return box_monomials(poly.store.keys, poly.variables, start, std::min(stop, poly.store.size()));
}

nb::list coefficients(const Poly& poly, size_t start, size_t stop) {
    return box_coefficients(poly.store, start, std::min(stop, poly.store.size()));
}

nb::tuple columns(const Poly& poly) {
    Buffer<i64> counts, positions, exponents;
    Pulse pulse;
    for (size_t i = 0; i < poly.store.size(); i++) {
        const size_t before = positions.size();
        poly.store.layout().decode(poly.store.keys[i], [&](u32 v, i64 e) {
            positions.push(v);
            exponents.push(e);
        });
        counts.push(i64(positions.size() - before));
        pulse.tick(32);
    }
    return nb::make_tuple(poly.variables, to_column(counts), to_column(positions), to_column(exponents));
}

nb::object index(const Poly& poly, nb::handle monomial) {
    Buffer<Entry> entries;
    for (nb::handle pair : monomial) {
        const std::optional<u32> v = poly.find(nb::object(pair[0]));
        if (!v) return nb::none();
        entries.push({*v, nb::cast<i64>(pair[1])});
    }
    const size_t found = index_of(poly.store, entries);
    return found < poly.store.size() ? nb::object(nb::int_(found)) : nb::none();
}

// The least and greatest magnitude among float coefficients, or (1, 1) if there are none.
nb::tuple magnitudes(const Poly& poly) {
    const Store& store = poly.store;
    if (!store.real() || !store.size()) return nb::make_tuple(1.0, 1.0);
    double least = INFINITY, greatest = 0;
    for (size_t i = 0; i < store.size(); i++) {
        least = std::min(least, std::abs(store.coeffs.floating(i)));
        greatest = std::max(greatest, std::abs(store.coeffs.floating(i)));
    }
    return nb::make_tuple(least, greatest);
}

nb::tuple degree_range(const Poly& poly, nb::handle weights) {
    const Buffer<i64> all = degrees(poly.store.keys, read_weights(poly, weights));
    if (all.empty()) return nb::make_tuple(0, 0);
    auto [low, high] = std::minmax_element(all.begin(), all.end());
    return nb::make_tuple(*low, *high);
}

void evaluate_into(const Poly& poly, nb::dict values, nb::handle out) {
    const Column<double> target(out, PyBUF_WRITABLE);
    std::vector<Column<double>> held;
    std::vector<const double*> columns(poly.count());
    std::vector<size_t> steps(poly.count());
    for (auto [variable, range] : nb::cast<nb::dict>(ranges_of(poly))) {
        const Column<double>& column = held.emplace_back(nb::object(values[variable]));
        if (column.size() != 1 && column.size() != target.size())
            throw nb::value_error("a column has the wrong length");
        const u32 v = *poly.find(variable);
        columns[v] = column.data();
        steps[v] = column.size() != 1;
    }
    unlocked(poly.weight() * double(target.size()), [&] {
        evaluate(poly.store, columns, steps, target.data(), target.size());
        return true;
    });
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def_prop_ro("domain", domain)
        .def_prop_ro("declared", declared)
        .def("__sizeof__", [](const Poly& poly) { return sizeof poly + poly.store.bytes(); })
        .def("bits", bits)
        .def("magnitudes", magnitudes)
        .def("index", index)
        .def("ranges", ranges_of)
        .def("degree_range", degree_range, "weights"_a.none())
        .def("columns", columns)
        .def("monomials", monomials, "start"_a = 0, "stop"_a = SIZE_MAX)
        .def("coefficients", coefficients, "start"_a = 0, "stop"_a = SIZE_MAX)
        .def("evaluate", evaluate_into);
});

}  // namespace
}  // namespace mvp
