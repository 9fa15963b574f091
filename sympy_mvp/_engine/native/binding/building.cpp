// Making a store from terms.
#include "binding/column.hpp"
#include "binding/module.hpp"

namespace mvp {
namespace {

Poly built(Builder& builder, nb::handle coefficients, nb::handle domain) {
    nb::tuple variables;
    Store store = builder.build(coefficients, domain.is(host.RR), variables);
    return {std::move(store), variables, domain.is(host.QQ), {}};
}

Poly from_terms(nb::handle monomials, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    Pulse pulse;
    for (nb::handle monomial : monomials) {
        builder.put(monomial);
        pulse.tick(256);
    }
    return built(builder, coefficients, domain);
}

Poly from_columns(nb::handle columns, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    std::vector<u32> numbers;
    for (nb::handle variable : nb::object(columns[0])) numbers.push_back(builder.names.number(variable));
    const Column<u64> counts(columns[1]), positions(columns[2]);
    const Column<i64> exponents(columns[3]);
    const size_t entries = std::min(positions.size(), exponents.size());
    size_t next = 0;
    Pulse pulse;
    for (size_t i = 0; i < counts.size(); i++) {
        for (u64 k = 0; k < counts[i]; k++) {
            if (next >= entries || positions[next] >= numbers.size())
                throw nb::value_error("the columns do not fit each other");
            builder.put(numbers[positions[next]], exponents[next]);
            next++;
        }
        builder.end_term();
        pulse.tick(32);
    }
    return built(builder, coefficients, domain);
}

// The same monomials, each with the coefficient 1.
Poly support(const Poly& poly) {
    Store ones(poly.store.layout(), false, poly.store.reach);
    ones.keys = poly.store.keys.copy();
    ones.coeffs.words.assign(poly.store.size(), 1);
    return {std::move(ones), poly.variables, false, {}};
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def_static("from_terms", from_terms)
        .def_static("from_columns", from_columns)
        .def("support", support);
});

}  // namespace
}  // namespace mvp
