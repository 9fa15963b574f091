#include "binding/boxing.hpp"

#include <numeric>
#include <unordered_map>

namespace mvp {

Host host;

Unboxed::Unboxed(nb::handle number) {
    const nb::object value = checked(PyNumber_Index(number.ptr()));
    small_ = PyLong_AsLongLongAndOverflow(value.ptr(), &sign_);
    if (!sign_) return;
    const size_t count = (nb::cast<size_t>(value.attr("bit_length")()) + 63) / 64;
    const nb::object size = checked(PyNumber_Absolute(value.ptr()));
    const nb::bytes bytes = nb::cast<nb::bytes>(size.attr("to_bytes")(8 * count, "little"));
    std::memcpy(limbs_.extend(count), bytes.c_str(), 8 * count);
}

nb::object box_integer(const Int& value) {
    if (value.bits() < 64) {
        i64 size = value.size ? i64(value.limbs()[0]) : 0;
        return checked(PyLong_FromLongLong(value.negative ? -size : size));
    }
    static const nb::handle from_bytes =
        nb::object(nb::handle((PyObject*)&PyLong_Type).attr("from_bytes")).release();
    static const nb::handle little = nb::str("little").release();
    nb::object size =
        from_bytes(checked(PyBytes_FromStringAndSize((const char*)value.limbs(), 8 * value.size)), little);
    return value.negative ? -size : size;
}

u32 Names::number(nb::handle name) {
    if (PyObject* known = PyDict_GetItem(numbers_.ptr(), name.ptr())) return u32(PyLong_AsLong(known));
    if (!PyUnicode_Check(name.ptr())) throw nb::type_error("a variable must be a string");
    u32 next = u32(numbers_.size());
    numbers_[name] = next;
    return next;
}

nb::tuple Names::sorted(std::vector<u32>& ranks) const {
    nb::list names = numbers_.keys();
    names.sort();
    ranks.resize(names.size());
    for (u32 k = 0; k < ranks.size(); k++) ranks[nb::cast<u32>(numbers_[names[k]])] = k;
    return nb::tuple(names);
}

void Builder::put(u32 variable, i64 exponent) {
    if (magnitude(exponent) > u64(MAX_EXPONENT)) throw ExponentOverflow();
    if (exponent) entries_.push({variable, exponent});
}

void Builder::put(nb::handle pairs) {
    for (nb::handle pair : pairs) {
        if (!PyTuple_Check(pair.ptr()) || PyTuple_GET_SIZE(pair.ptr()) != 2)
            throw nb::type_error("expected (variable, exponent)");
        int overflow;
        i64 exponent = PyLong_AsLongLongAndOverflow(PyTuple_GET_ITEM(pair.ptr(), 1), &overflow);
        if (exponent == -1 && PyErr_Occurred()) throw nb::python_error();
        if (overflow) throw ExponentOverflow();
        put(names.number(PyTuple_GET_ITEM(pair.ptr(), 0)), exponent);
    }
    end_term();
}

Store Builder::build(Coefficients&& coeffs, Integer denominator, const unsigned char* nonzero,
                     nb::tuple& variables) {
    std::vector<u32> ranks;
    variables = names.sorted(ranks);
    i64 reach = 0;
    Pulse pulse;
    // Combine each term's entries. Those that this frees are left with the exponent 0.
    Entry* first = entries_.data();
    for (size_t end : ends_) {
        Entry* last = entries_.data() + end;
        for (Entry* entry = first; entry < last; entry++) entry->variable = ranks[entry->variable];
        std::fill(combine_entries(first, last), last, Entry{0, 0});
        for (; first < last; first++) reach = std::max(reach, i64(magnitude(first->exponent)));
        pulse.tick(64);
    }
    const size_t typical = ends_.empty() ? 0 : (entries_.size() + ends_.size() - 1) / ends_.size();
    Store terms(Layout::choose(u32(ranks.size()), reach, typical), coeffs.real, reach);
    terms.coeffs = std::move(coeffs);
    terms.denominator = std::move(denominator);
    for (size_t i = 0; i < ends_.size(); i++) {
        pulse.tick(32);
        if (nonzero && !nonzero[i]) continue;
        const size_t begin = i ? ends_[i - 1] : 0;
        terms.keys.encode([&](auto put) {
            for (size_t k = begin; k < ends_[i]; k++) put(entries_[k].variable, entries_[k].exponent);
        });
    }
    return collected(std::move(terms));
}

Store Builder::build(nb::handle numbers, bool real, nb::tuple& variables) {
    const nb::list values(numbers);
    if (values.size() != ends_.size()) throw nb::value_error("expected one coefficient for each monomial");
    auto is_fraction = [](nb::handle value) { return value.type().is(host.mpq); };
    Coefficients coeffs;
    coeffs.real = real;
    Integer denominator;
    Buffer<unsigned char> nonzero;
    Pulse pulse;
    for (nb::handle value : values) {
        if (real || !is_fraction(value)) continue;
        denominator = lcm(denominator, Unboxed(value.attr("denominator")));
        pulse.tick(256 + 8 * Int(denominator).size);
    }
    for (nb::handle value : values) {
        if (real)
            nonzero.push(coeffs.push(nb::cast<double>(value)));
        else if (!is_fraction(value))
            nonzero.push(coeffs.push_product(Unboxed(value), denominator));
        else
            nonzero.push(
                coeffs.push_product(Unboxed(value.attr("numerator")),
                                    exact_quotient(denominator, Unboxed(value.attr("denominator")))));
        pulse.tick(64 + 8 * Int(denominator).size);
    }
    return build(std::move(coeffs), std::move(denominator), nonzero.data(), variables);
}

nb::list box_monomials(const Monomials& monomials, const nb::tuple& variables, size_t start, size_t stop) {
    std::unordered_map<i64, nb::object> pairs;  // equal powers share one tuple
    std::vector<PyObject*> term;
    nb::list result;
    Pulse pulse;
    for (size_t i = start; i < stop; i++) {
        pulse.tick(256);
        term.clear();
        monomials.layout.decode(monomials[i], [&](u32 v, i64 exponent) {
            nb::object& pair = pairs[listed_word(v, exponent)];
            if (!pair)
                pair =
                    checked(Py_BuildValue("(OL)", PyTuple_GET_ITEM(variables.ptr(), v), (long long)exponent));
            term.push_back(pair.ptr());
        });
        nb::object monomial = checked(PyTuple_New(term.size()));
        for (size_t k = 0; k < term.size(); k++) PyTuple_SET_ITEM(monomial.ptr(), k, Py_NewRef(term[k]));
        PyObject_GC_UnTrack(monomial.ptr());  // it can be in no cycle, and the collector would walk millions
        result.append(monomial);
    }
    return result;
}

nb::object box_coefficient(const Store& store, size_t i) {
    if (i < store.size()) return box_coefficients(store, i, i + 1)[0];
    if (store.real()) return nb::float_(0.0);
    return store.denominator.is_one() ? host.mpz(0) : host.mpq(0);
}

nb::list box_coefficients(const Store& store, size_t start, size_t stop) {
    nb::list result;
    const nb::object denominator =
        store.denominator.is_one() ? nb::object() : host.mpz(box_integer(store.denominator));
    Pulse pulse;
    for (size_t i = start; i < stop; i++) {
        if (store.real()) {
            result.append(checked(PyFloat_FromDouble(store.coeffs.floating(i))));
        } else {
            const Int value = store.coeffs.integer(i);
            if (value.size > 2048) require_memory(48.0 * double(value.size));
            result.append(denominator ? host.mpq(box_integer(value), denominator)
                                      : host.mpz(box_integer(value)));
            pulse.tick(value.size * (denominator ? 2048 : 32));
        }
        pulse.tick(128);
    }
    return result;
}

}  // namespace mvp
