// The package's own values, and the simplest of other arguments, as the shortcuts read them.
// Whatever is not plainly one of these is left to Python, which also words every error.
#pragma once

#include "binding/reduction.hpp"

namespace mvp {

// What an Mvp holds: a store of the kernel's, or one of those inside a CodedStore.
struct Value {
    const Poly* poly = nullptr;
    PyObject* code = nullptr;
    const Reduction* reduction = nullptr;  // the code's

    explicit operator bool() const { return poly; }
    bool is_rational() const { return !code && !poly->store.real(); }
    // Whether the coefficients are those of a finite field, and nothing more.
    bool has_residues() const;
    // A coefficient of rational numbers or residues as it is handed out; zero if `i` is past the last.
    nb::object coefficient(const Store& numbers, size_t i) const;
    // A new Mvp of this domain.
    nb::object reduced(Poly&& numbers) const;
    nb::object after_sum(Poly&& numbers) const;
    nb::object after_product(Poly&& numbers) const;
};

// False unless the object is an Mvp whose code, if any, needs no help from Python.
Value value_in(PyObject* object);

// An Mvp, or else a number or symbol, which is then put in `scratch`, among the variables of `like`.
Value operand_in(PyObject* object, const Poly& like, std::optional<Poly>& scratch);

// The one of two values whose domain their sum has, or null if that takes Python to find.
const Value* wider(const Value& a, const Value& b);

// Whether no variable of the polynomial can stand inside another, as x does in sin(x).
bool has_simple_variables(const Poly& poly);

// The position that `position_of` gives for a variable that the polynomial does not have.
constexpr u32 ABSENT = ~u32(0);
// Finds a name, a symbol or an Mvp of one variable among simple variables.
std::optional<u32> position_of(PyObject* key, const Poly& poly);

// Whether the call is inside `with progress()`.
bool shows_progress();

// Python's int, gmpy2's or NumPy's.
bool is_integer(PyObject* object);
// One of those that fits a word.
std::optional<i64> small_integer(PyObject* object);

}  // namespace mvp
