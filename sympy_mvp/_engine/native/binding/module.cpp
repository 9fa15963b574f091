// The module itself: its settings, its errors, and the class to which the other files add methods.
#include "binding/module.hpp"

#include "binding/arithmetic.hpp"

namespace mvp {
namespace {

std::vector<Binding::Function>& bindings() {
    static std::vector<Binding::Function> functions;
    return functions;
}

bool signal_pending() {
    if (!Py_IsInitialized()) return false;
    nb::gil_scoped_acquire gil;
    return PyErr_CheckSignals() < 0;
}

void translate(const std::exception_ptr& failure, void*) {
    try {
        std::rethrow_exception(failure);
    } catch (const Interrupted&) {
        // The signal handler's exception is already set.
    } catch (const ExponentOverflow&) {
        raise_error("exponent_overflow");
    } catch (const FloatOverflow&) {
        raise_error("float_overflow");
    } catch (const TooLarge& error) {
        raise_error("LimitError", error.what());
    } catch (const std::bad_alloc&) {
        raise_error("out_of_memory");
    } catch (const NotAUnit&) {
        raise_error("PoleError", "the divisor's leading coefficient has no inverse under the modulus");
    } catch (const NotApplicable&) {
        PyErr_SetString(PyExc_NotImplementedError, "that method cannot do this product");
    }
}

template <Poly (*operation)(const Poly&, const Poly&)>
PyObject* operator_slot(PyObject* left, PyObject* right) {
    const Poly *x = poly_in(left), *y = poly_in(right);
    if (!x || !y) Py_RETURN_NOTIMPLEMENTED;
    return guarded([&] { return box(operation(*x, *y)); });
}

Py_ssize_t length_slot(PyObject* self) { return Py_ssize_t(poly_in(self)->store.size()); }

PyObject* refuse_new(PyTypeObject*, PyObject*, PyObject*) {
    PyErr_SetString(PyExc_TypeError, "use Store.from_terms");
    return nullptr;
}

PyType_Slot slots[] = {{Py_nb_add, (void*)operator_slot<sum_of>},
                       {Py_nb_subtract, (void*)operator_slot<difference_of>},
                       {Py_nb_multiply, (void*)operator_slot<product_of>},
                       {Py_mp_length, (void*)length_slot},
                       {Py_tp_new, (void*)refuse_new},
                       {0, nullptr}};

void connect(nb::callable address, nb::object ZZ, nb::object QQ, nb::object RR, nb::object mpz,
             nb::object mpq, nb::object errors) {
    link_gmp(
        [&](const char* name) { return reinterpret_cast<void*>(nb::cast<std::uintptr_t>(address(name))); });
    host.ZZ = ZZ.release();
    host.QQ = QQ.release();
    host.RR = RR.release();
    host.mpz = mpz.release();
    host.mpq = mpq.release();
    host.errors = errors.release();
}

void set_lanes(int lanes) {
    if ((lanes != 2 && lanes != 4 && lanes != 8) || lanes > widest_lanes())
        throw nb::value_error("this processor has no such vectors");
    settings.lanes = lanes;
}

}  // namespace

Binding::Binding(Function function) { bindings().push_back(function); }

void raise_in_python() noexcept {
    try {
        translate(std::current_exception(), nullptr);
    } catch (nb::python_error& error) {
        error.restore();
    } catch (const std::exception& error) {
        PyErr_SetString(PyExc_RuntimeError, error.what());
    }
}

}  // namespace mvp

NB_MODULE(_kernel, module) {
    using namespace mvp;
    nb::set_leak_warnings(false);  // caches rightly hold polynomials until the interpreter ends
    nb::register_exception_translator(translate);
    settings.interrupted = signal_pending;
    module.attr("VERSION") = MVP_VERSION;
    module.attr("WIDEST_LANES") = widest_lanes();
    module.def("connect", connect);
    module.def("set_threads", [](int count) { settings.threads = std::max(count, 1); });
    module.def("set_memory", [](size_t bytes) { settings.memory = bytes; });
    module.def("set_lanes", set_lanes);

    StoreClass store(module, "Store", nb::type_slots(slots), nb::is_final());
    host.store_type = store;
    for (Binding::Function bind : bindings()) bind(module, store);
}
