// The twins of the functions in ../../divisibility.py, which documents them.
#include "operations/divisibility.hpp"

#include "binding/module.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

const Poly& nonzero_exact(nb::handle object) {
    const Poly* poly = poly_in(object);
    if (!poly || poly->store.real() || !poly->store.size())
        throw nb::value_error("needs a nonzero store with exact coefficients");
    return *poly;
}

nb::tuple primitive(nb::handle object) {
    const Poly& poly = nonzero_exact(object);
    Store unit = unlocked(poly.weight(), [&] { return leading_unit(poly.store); });
    nb::object rest = nb::borrow(object);
    if (!is_one(unit))
        rest = box(poly.sibling(unlocked(poly.weight(), [&] { return over_term(poly.store, unit); })));
    return nb::make_tuple(box(poly.sibling(std::move(unit))), rest);
}

nb::object common_term_of(nb::handle a, nb::handle b) {
    const Pair pair(nonzero_exact(a), nonzero_exact(b));
    return box(pair.result(common_term(pair.a, pair.b, pair.count)));
}

nb::object small_gcd_of(nb::handle a, nb::handle b) {
    const Pair pair(nonzero_exact(a), nonzero_exact(b));
    std::optional<Store> common = small_gcd(pair.a, pair.b, pair.count);
    return common ? box(pair.result(std::move(*common))) : nb::none();
}

nb::object integer_at(const Store& store, size_t i) {
    if (is_small(store.coeffs.words[i])) return checked(PyLong_FromLongLong(store.coeffs.words[i]));
    return checked(PyNumber_Long(nb::object(box_coefficients(store, i, i + 1)[0]).ptr()));
}

nb::dict to_vectors(const Poly& poly, nb::handle variables, nb::handle modulus) {
    const Store& store = poly.store;
    if (store.real() || !store.denominator.is_one()) throw nb::value_error("needs integer coefficients");
    const size_t count = nb::len(variables);
    std::vector<size_t> places(poly.count(), count);
    size_t place = 0;
    for (nb::handle variable : variables) {
        if (auto v = poly.find(variable)) places[*v] = place;
        place++;
    }
    const bool reduces = PyObject_IsTrue(modulus.ptr());
    std::vector<i64> exponents(count);
    nb::dict terms;
    Pulse pulse;
    for (size_t i = store.size(); i-- > 0;) {  // FLINT keeps its terms in descending order
        pulse.tick(256);
        nb::object number = integer_at(store, i);
        if (reduces) number = checked(PyNumber_Remainder(number.ptr(), modulus.ptr()));
        if (!PyObject_IsTrue(number.ptr())) continue;
        std::fill(exponents.begin(), exponents.end(), 0);
        store.layout().decode(store.keys[i], [&](u32 v, i64 exponent) {
            if (places[v] == count) throw nb::value_error("a variable is not listed");
            exponents[places[v]] = exponent;
        });
        nb::object vector = checked(PyTuple_New(count));
        for (size_t k = 0; k < count; k++)
            PyTuple_SET_ITEM(vector.ptr(), k, checked(PyLong_FromLongLong(exponents[k])).release().ptr());
        PyObject_GC_UnTrack(vector.ptr());  // it can be in no cycle
        terms[vector] = number;
    }
    return terms;
}

nb::object from_vectors(nb::handle variables, nb::handle vectors, nb::handle coefficients) {
    Builder builder;
    std::vector<u32> numbers;
    for (nb::handle variable : variables) numbers.push_back(builder.names.number(variable));
    Pulse pulse;
    for (nb::handle vector : vectors) {
        if (!PyTuple_Check(vector.ptr()) || size_t(PyTuple_GET_SIZE(vector.ptr())) != numbers.size())
            throw nb::value_error("expected a tuple with an exponent for each variable");
        for (size_t k = 0; k < numbers.size(); k++) {
            int overflow;
            const i64 exponent = PyLong_AsLongLongAndOverflow(PyTuple_GET_ITEM(vector.ptr(), k), &overflow);
            if (exponent == -1 && PyErr_Occurred()) throw nb::python_error();
            if (overflow) throw ExponentOverflow();
            builder.put(numbers[k], exponent);
        }
        builder.end_term();
        pulse.tick(256);
    }
    nb::tuple names;
    Store store = builder.build(coefficients, false, names);
    return box({std::move(store), names, false, {}});
}

Images images_of(const Poly& poly, std::vector<u64>& point, u64 prime, const nb::dict& fixed) {
    for (auto [variable, value] : fixed)
        if (auto v = poly.find(variable)) point[*v] = nb::cast<u64>(value);
    return unlocked(8 * poly.weight(), [&] { return Images(poly.store, point, prime); });
}

nb::list shared_degrees(nb::handle object, nb::handle others, u64 prime, const nb::dict& fixed) {
    const Poly& poly = nonzero_exact(object);
    if (prime < 2 || prime >> 32) throw nb::value_error("needs a prime below 2^32");
    std::vector<u64> point(poly.count());
    for (u32 v = 0; v < poly.count(); v++) point[v] = scattered_residue(v, prime);
    const Images images = images_of(poly, point, prime, fixed);

    nb::list result;
    std::vector<u64> other_point;
    std::vector<std::pair<u32, u32>> shared;  // positions in the store and in the other
    for (nb::handle item : others) {
        const Poly& other = nonzero_exact(item);
        other_point.clear();
        shared.clear();
        for (u32 w = 0; w < other.count(); w++) {
            const std::optional<u32> v = other.variables.is(poly.variables) ? w : poly.find(other.name(w));
            other_point.push_back(v ? point[*v] : scattered_residue(poly.count() + w, prime));
            if (v && images.span(*v) && !fixed.contains(nb::handle(other.name(w)))) shared.push_back({*v, w});
        }
        nb::dict degrees;
        if (!shared.empty()) {
            const Images other_images = images_of(other, other_point, prime, fixed);
            for (auto [v, w] : shared)
                if (const i64 degree = images.shared_degree(v, other_images, w))
                    degrees[nb::handle(poly.name(v))] = degree;
        }
        result.append(degrees);
    }
    return result;
}

const Binding binding([](nb::module_& module, StoreClass&) {
    module.def("primitive", primitive)
        .def("common_term", common_term_of)
        .def("small_gcd", small_gcd_of)
        .def("to_vectors", to_vectors, "store"_a, "variables"_a, "modulus"_a = 0)
        .def("from_vectors", from_vectors)
        .def("shared_degrees", shared_degrees);
});

}  // namespace
}  // namespace mvp
