// Python's numbers and lists of terms, to and from a Store. Everything here needs the GIL.
#pragma once

#include <nanobind/nanobind.h>

#include "store/store.hpp"

namespace mvp {

namespace nb = nanobind;

// Set once at import, and never released.
struct Host {
    nb::handle ZZ, QQ, RR, mpz, mpq, errors, store_type;
};
extern Host host;

// Takes over a new reference, or throws the error that null stands for.
inline nb::object checked(PyObject* object) {
    if (!object) throw nb::python_error();
    return nb::steal(object);
}

// An integer read from Python.
class Unboxed {
  public:
    explicit Unboxed(nb::handle number);
    operator Int() const { return sign_ ? Int(limbs_.data(), limbs_.size(), sign_ < 0) : Int(small_); }

  private:
    i64 small_;
    int sign_;  // 0 when small
    Buffer<Limb> limbs_;
};

nb::object box_integer(const Int& value);

// Variables are strings, and a polynomial's tuple of them is sorted.
inline int compare_names(PyObject* a, PyObject* b) { return a == b ? 0 : PyUnicode_Compare(a, b); }

// Whether a variable stands for part of a coefficient: see ../../coded/hidden.py.
inline bool is_hidden(PyObject* name) {
    return PyUnicode_GET_LENGTH(name) > 4 && PyUnicode_READ_CHAR(name, 0) == 0x10ffff;
}

// Numbers variables as they come, and sorts them at the end.
class Names {
  public:
    u32 number(nb::handle name);
    // The sorted variables; ranks[n] becomes the position among them of the one numbered n.
    nb::tuple sorted(std::vector<u32>& ranks) const;

  private:
    nb::dict numbers_;
};

// Collects monomials whose variables may come in any order, and more than once.
class Builder {
  public:
    Names names;

    void put(u32 variable, i64 exponent);
    void put(nb::handle pairs);  // a whole monomial, as (variable, exponent) pairs
    size_t terms() const { return ends_.size(); }
    void end_term() { ends_.push(entries_.size()); }
    // Term i has the i-th of `coeffs` over `denominator`, and is left out unless nonzero[i].
    Store build(Coefficients&& coeffs, Integer denominator, const unsigned char* nonzero,
                nb::tuple& variables);
    Store build(nb::handle numbers, bool real, nb::tuple& variables);

  private:
    Buffer<Entry> entries_;
    Buffer<size_t> ends_;
};

nb::list box_monomials(const Monomials& monomials, const nb::tuple& variables, size_t start, size_t stop);
// Coefficient i, or past the last a zero of the same type.
nb::object box_coefficient(const Store& store, size_t i);
nb::list box_coefficients(const Store& store, size_t start, size_t stop);

}  // namespace mvp
