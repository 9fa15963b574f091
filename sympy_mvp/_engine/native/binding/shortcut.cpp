// The type of a shortcut. To Python it looks like the function that it wraps.
#include "binding/shortcut.hpp"

#include <structmember.h>

#include <map>
#include <string>

#include "binding/module.hpp"

namespace mvp {
namespace {

std::map<std::string, Answer>& answers() {
    static std::map<std::string, Answer> by_name;
    return by_name;
}

// It lives as long as its class, so it is never freed.
struct Shortcut {
    PyObject base;
    vectorcallfunc call;
    Answer answer;
    PyObject* function;
};

Shortcut& shortcut_in(PyObject* object) { return *reinterpret_cast<Shortcut*>(object); }

PyObject* call(PyObject* self, PyObject* const* arguments, size_t count_and_flag, PyObject* keywords) {
    const Shortcut& shortcut = shortcut_in(self);
    const size_t count = size_t(PyVectorcall_NARGS(count_and_flag));
    PyObject* result = guarded([&] {
        const Value value = count ? value_in(arguments[0]) : Value();
        return value ? shortcut.answer(value, {arguments + 1, count - 1, keywords}) : nb::object();
    });
    if (result || PyErr_Occurred()) return result;
    return PyObject_Vectorcall(shortcut.function, arguments, count_and_flag, keywords);
}

PyObject* bind_to(PyObject* self, PyObject* instance, PyObject*) {
    return instance && instance != Py_None ? PyMethod_New(self, instance) : Py_NewRef(self);
}

PyObject* attribute(PyObject* self, PyObject* name) {
    PyObject* function = shortcut_in(self).function;
    auto is = [&](const char* text) { return PyUnicode_CompareWithASCIIString(name, text) == 0; };
    if (is("__wrapped__")) return Py_NewRef(function);
    if (is("__call__") || is("__get__") || is("__reduce_ex__")) return PyObject_GenericGetAttr(self, name);
    return PyObject_GetAttr(function, name);
}

// Pickles hold it by name, as they do a function.
PyObject* reduce(PyObject* self, PyObject*) {
    return PyObject_GetAttrString(shortcut_in(self).function, "__qualname__");
}

PyMemberDef members[] = {{"__vectorcalloffset__", T_PYSSIZET, offsetof(Shortcut, call), READONLY, nullptr},
                         {nullptr, 0, 0, 0, nullptr}};
PyMethodDef methods[] = {{"__reduce_ex__", reduce, METH_O, nullptr}, {nullptr, nullptr, 0, nullptr}};
PyType_Slot slots[] = {{Py_tp_call, (void*)PyVectorcall_Call},
                       {Py_tp_descr_get, (void*)bind_to},
                       {Py_tp_getattro, (void*)attribute},
                       {Py_tp_members, members},
                       {Py_tp_methods, methods},
                       {0, nullptr}};
PyType_Spec specification = {"sympy_mvp._engine.native._kernel.Shortcut", sizeof(Shortcut), 0,
                             Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_VECTORCALL | Py_TPFLAGS_METHOD_DESCRIPTOR |
                                 Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
                             slots};

nb::object new_shortcut(nb::object function) {
    static PyObject* type = checked(PyType_FromSpec(&specification)).release().ptr();
    const auto found = answers().find(nb::str(function.attr("__name__")).c_str());
    if (found == answers().end()) throw nb::value_error("the kernel has no shortcut of that name");
    nb::object result = checked(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type), 0));
    Shortcut& shortcut = shortcut_in(result.ptr());
    shortcut.call = call;
    shortcut.answer = found->second;
    shortcut.function = function.release().ptr();
    return result;
}

const Binding binding([](nb::module_& module, StoreClass&) { module.def("shortcut", new_shortcut); });

}  // namespace

Shortcuts::Shortcuts(std::initializer_list<std::pair<const char*, Answer>> named_answers) {
    answers().insert(named_answers.begin(), named_answers.end());
}

}  // namespace mvp
