#include "binding/reduction.hpp"

#include "binding/module.hpp"
#include "operations/rewrite.hpp"
#include "operations/rounding.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

// Nothing if no power is to be replaced.
std::optional<Poly> rewritten(const Poly& poly, nb::handle degrees, nb::handle image) {
    std::vector<i64> own_degrees(poly.count(), 0);
    bool has_relation = false;
    for (u32 v = 0; v < poly.count(); v++) {
        PyObject* degree = PyDict_GetItem(degrees.ptr(), poly.name(v));
        if (!degree) continue;
        own_degrees[v] = nb::cast<i64>(nb::handle(degree));
        has_relation = true;
    }
    if (!has_relation) return std::nullopt;
    const std::vector<Entry> powers =
        unlocked(poly.weight(), [&] { return powers_outside(poly.store, own_degrees); });
    if (powers.empty()) return std::nullopt;

    nb::list held;
    std::vector<const Poly*> polys{&poly};
    double longest = 1;
    for (const Entry& power : powers) {
        const nb::object value = image(nb::handle(poly.name(power.variable)), power.exponent);
        held.append(value);
        polys.push_back(&nb::cast<const Poly&>(value));
        longest = std::max(longest, polys.back()->weight());
    }
    const Union all(polys);
    std::vector<Image> images;
    for (size_t k = 0; k < powers.size(); k++) images.push_back({powers[k], all.operands[k + 1]});
    return all.result(
        unlocked(poly.weight() * longest, [&] { return rewrite(all.operands[0], images, all.count()); }));
}

nb::object or_same(std::optional<Poly>&& changed, nb::handle same) {
    return changed ? box(std::move(*changed)) : nb::borrow(same);
}

nb::object rewrite_method(nb::handle self, nb::dict degrees, nb::handle image) {
    return or_same(rewritten(nb::cast<const Poly&>(self), degrees, image), self);
}

nb::object after_sum(const Reduction& reduction, nb::handle store) {
    return or_same(reduction.with_coefficients(nb::cast<const Poly&>(store)), store);
}

nb::object after_product(const Reduction& reduction, nb::handle store) {
    return after_sum(reduction, or_same(reduction.with_relations(nb::cast<const Poly&>(store)), store));
}

const Binding binding([](nb::module_& module, StoreClass& store) {
    store.def("rewrite", rewrite_method);
    nb::class_<Reduction>(module, "Reduction")
        .def(nb::init<nb::dict, nb::object, nb::handle, size_t>(), "degrees"_a, "image"_a, "modulus"_a,
             "precision"_a)
        .def("after_sum", after_sum)
        .def("after_product", after_product);
});

}  // namespace

Reduction::Reduction(nb::dict degrees, nb::object image, nb::handle modulus, size_t precision)
    : degrees_(degrees), image_(image), modulus_(Unboxed(modulus)), precision_(precision) {}

std::optional<Poly> Reduction::with_relations(const Poly& poly) const {
    return rewritten(poly, degrees_, image_);
}

std::optional<Poly> Reduction::with_coefficients(const Poly& poly) const {
    const Store& store = poly.store;
    if (store.real()) return std::nullopt;
    if (precision_) return poly.sibling(unlocked(poly.weight(), [&] { return rounded(store, precision_); }));
    if (!Int(modulus_).size) return std::nullopt;
    std::optional<Store> result = unlocked(poly.weight(), [&] { return residues(store, modulus_); });
    if (!result) {
        raise_error("no_inverse", box_integer(store.denominator), box_integer(modulus_));
        throw nb::python_error();
    }
    return poly.sibling(std::move(*result));
}

Poly Reduction::after_sum(Poly&& poly) const {
    std::optional<Poly> changed = with_coefficients(poly);
    return std::move(changed ? *changed : poly);
}

Poly Reduction::after_product(Poly&& poly) const {
    std::optional<Poly> changed = with_relations(poly);
    return after_sum(std::move(changed ? *changed : poly));
}

}  // namespace mvp
