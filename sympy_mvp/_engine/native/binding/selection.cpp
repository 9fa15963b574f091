// Parts of a store: the terms that pass a test, and groups of terms.
#include "binding/module.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

Poly select_by_rules(const Poly& poly, nb::handle rules) {
    const Rules bound = read_rules(poly, rules);
    return narrowed(poly.sibling(unlocked(poly.weight(), [&] { return select(poly.store, bound); })));
}

Poly select_by_mask(const Poly& poly, nb::bytes mask) {
    if (mask.size() != poly.store.size()) throw nb::value_error("expected one flag for each term");
    return narrowed(poly.sibling(select(poly.store, reinterpret_cast<const unsigned char*>(mask.c_str()))));
}

nb::dict parts_by_degree(const Poly& poly, nb::handle weights) {
    const Weights table = read_weights(poly, weights);
    nb::dict result;
    for (auto& [degree, part] : unlocked(poly.weight(), [&] { return grade(poly.store, table); }))
        result[nb::int_(degree)] = box(poly.sibling(std::move(part)));
    return result;
}

nb::dict parts_by_monomial(const Poly& poly, nb::handle variables) {
    std::vector<bool> chosen(poly.count());
    for (nb::handle variable : variables)
        if (auto v = poly.find(variable)) chosen[*v] = true;
    Monomials heads;
    std::vector<Store> parts = unlocked(poly.weight(), [&] { return split(poly.store, chosen, heads); });
    const nb::list keys = box_monomials(heads, poly.variables, 0, parts.size());
    nb::dict result;
    Pulse pulse;
    for (size_t k = 0; k < parts.size(); k++) {
        result[keys[k]] = box(narrowed(poly.sibling(std::move(parts[k]))));
        pulse.tick(1024);
    }
    return result;
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def("select", select_by_rules)
        .def("take", select_by_mask)
        .def("grade", parts_by_degree, "weights"_a.none())
        .def("split", parts_by_monomial);
});

}  // namespace
}  // namespace mvp
