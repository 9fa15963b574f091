// How a file of this folder adds its names to the module, and how errors reach Python.
#pragma once

#include "binding/poly.hpp"

namespace mvp {

using StoreClass = nb::class_<Poly>;

// A static one has its function called at import:
//     const Binding binding([](nb::module_&, StoreClass& store) { store.def("name", function); });
struct Binding {
    using Function = void (*)(nb::module_&, StoreClass&);
    explicit Binding(Function function);
};

// Sets the error that a function of _errors.py makes, so that both engines say the same.
template <class... Arguments>
void raise_error(const char* factory, Arguments... arguments) {
    nb::object error = host.errors.attr(factory)(arguments...);
    PyErr_SetObject(error.type().ptr(), error.ptr());
}

// Sets Python's error for the exception being handled.
void raise_in_python() noexcept;

// The new reference that the body gives, or null with Python's error set. For functions that
// Python calls directly, where nanobind's dispatch would take as long as a tiny product.
template <class F>
MVP_INLINE PyObject* guarded(F&& body) noexcept {
    try {
        return body().release().ptr();
    } catch (const std::exception&) {
        raise_in_python();
        return nullptr;
    }
}

}  // namespace mvp
