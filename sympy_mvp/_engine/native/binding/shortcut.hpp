// A shortcut is a method of Mvp that answers its simplest calls here, and passes any other to the
// Python function that it wraps. On three terms, a call through Python takes longer than the work.
#pragma once

#include "binding/values.hpp"

namespace mvp {

// The arguments after self.
struct Call {
    PyObject* const* arguments;  // the positional ones, then the keywords' values
    size_t positional;
    PyObject* keywords;  // a tuple of names, or null

    size_t keyword_count() const { return keywords ? size_t(PyTuple_GET_SIZE(keywords)) : 0; }
    PyObject* keyword(size_t k) const { return PyTuple_GET_ITEM(keywords, k); }
    PyObject* keyword_value(size_t k) const { return arguments[positional + k]; }
    // Whether there are just so many arguments, all positional.
    bool has(size_t count) const { return positional == count && !keyword_count(); }
};

// Gives the result, or a null object to leave the call to Python.
using Answer = nb::object (*)(const Value& self, const Call& call);

// A static one offers answers for the methods of these names.
struct Shortcuts {
    Shortcuts(std::initializer_list<std::pair<const char*, Answer>> answers);
};

}  // namespace mvp
