// The terms of a store in the order of printing, as text or as dicts.
// _formats/text/listing.py documents these methods, and has their twins.
#include "operations/listing.hpp"

#include <unordered_map>

#include "binding/column.hpp"
#include "binding/module.hpp"

namespace mvp {
namespace {

// Asks Python for something about each power of a variable, once.
template <class T>
class PowerTable {
  public:
    explicit PowerTable(const Poly& poly) : poly_(poly) {}

    template <class Make>
    const T& get(u32 variable, i64 exponent, Make&& make) {
        const i64 key = listed_word(variable, exponent);
        const auto found = known_.find(key);
        if (found != known_.end()) return found->second;
        return known_[key] = make(nb::handle(poly_.name(variable)), exponent);
    }

  private:
    const Poly& poly_;
    std::unordered_map<i64, T> known_;
};

// The list of item(i) for each index i in a column.
template <class F>
nb::object in_order(const Poly& poly, nb::handle order, F&& item) {
    const Column<i64> indices(order);
    nb::list result;
    Pulse pulse;
    for (size_t k = 0; k < indices.size(); k++) {
        if (u64(indices[k]) >= poly.store.size()) throw nb::index_error("no such term");
        result.append(item(size_t(indices[k])));
        pulse.tick(256);
    }
    return result;
}

nb::object box_text(const std::string& text) {
    return checked(PyUnicode_DecodeUTF8(text.data(), Py_ssize_t(text.size()), "surrogatepass"));
}

std::string unbox_text(nb::handle text) {
    const auto bytes =
        nb::borrow<nb::bytes>(checked(PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogatepass")));
    return {bytes.c_str(), bytes.size()};
}

nb::object by_pairs(const Poly& poly) {
    return to_column(unlocked(10 * poly.weight(), [&] { return order_by_pairs(poly.store); }));
}

nb::object by_exponents(const Poly& poly, nb::dict ranks, bool graded, bool reversed) {
    std::vector<u32> by_position(poly.count());
    for (auto [variable, rank] : ranks)
        if (const auto position = poly.find(variable)) by_position[*position] = nb::cast<u32>(rank);
    return to_column(unlocked(10 * poly.weight(),
                              [&] { return order_by_exponents(poly.store, by_position, graded, reversed); }));
}

// Writes monomials, given Python's text for each power and for a product.
class ProductWriter {
  public:
    ProductWriter(const Poly& poly, nb::callable power, nb::str times)
        : poly_(poly), power_(std::move(power)), times_(unbox_text(times)), powers_(poly) {}

    // Appends the factors of term i, each with the product's sign before it unless text is empty.
    void append(std::string& text, size_t i) {
        auto ask = [&](nb::handle variable, i64 exponent) { return unbox_text(power_(variable, exponent)); };
        poly_.store.layout().decode(poly_.store.keys[i], [&](u32 variable, i64 exponent) {
            const std::string& factor = powers_.get(variable, exponent, ask);
            if (!text.empty() && !factor.empty()) text += times_;
            text += factor;
        });
    }

  private:
    const Poly& poly_;
    const nb::callable power_;
    const std::string times_;
    PowerTable<std::string> powers_;
};

nb::object product_texts(const Poly& poly, nb::handle order, nb::callable power, nb::str times) {
    ProductWriter writer(poly, power, times);
    std::string text;
    return in_order(poly, order, [&](size_t i) {
        text.clear();
        writer.append(text, i);
        return box_text(text);
    });
}

// None unless the coefficients are integers of moderate length.
nb::object integer_terms(const Poly& poly, nb::handle order, nb::callable power, nb::str times) {
    const Store& store = poly.store;
    if (store.real() || !store.denominator.is_one() || store.coeffs.max_bits() > 64 * DECIMAL_LIMBS)
        return nb::none();
    ProductWriter writer(poly, power, times);
    std::string text;
    return in_order(poly, order, [&](size_t i) {
        const Int value = store.coeffs.integer(i);
        text.clear();
        if (!value.abs().is_one()) append_digits(text, value);
        writer.append(text, i);
        if (text.empty()) text = "1";
        if (value.negative) text.insert(0, "-");
        return box_text(text);
    });
}

// Making many containers would start the collector again and again, and none of them is garbage.
class CollectorPause {
  public:
    CollectorPause() : was_enabled_(PyGC_Disable()) {}
    CollectorPause(const CollectorPause&) = delete;
    ~CollectorPause() {
        if (was_enabled_) PyGC_Enable();
    }

  private:
    const bool was_enabled_;
};

// A symbol's hash is a call into Python, but a dict that is merged into another brings its hashes.
nb::object dict_terms(const Poly& poly, nb::handle order, nb::list coefficients) {
    auto single = [](nb::handle variable, i64 exponent) {
        nb::dict power;
        power[nb::object(variable.attr("symbol"))] = exponent;
        return nb::object(power);
    };
    PowerTable<nb::object> powers(poly);
    const CollectorPause pause;
    return in_order(poly, order, [&](size_t i) {
        nb::object monomial = checked(PyDict_New());
        poly.store.layout().decode(poly.store.keys[i], [&](u32 variable, i64 exponent) {
            if (PyDict_Update(monomial.ptr(), powers.get(variable, exponent, single).ptr()) < 0)
                throw nb::python_error();
        });
        return checked(PyTuple_Pack(2, monomial.ptr(), nb::object(coefficients[i]).ptr()));
    });
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def("order_by_pairs", by_pairs)
        .def("order_by_exponents", by_exponents)
        .def("product_texts", product_texts)
        .def("integer_terms", integer_terms)
        .def("dict_terms", dict_terms);
});

}  // namespace
}  // namespace mvp
