#include "binding/values.hpp"

#include <structmember.h>

#include <cmath>
#include <cstring>

#include "binding/module.hpp"

namespace mvp {
namespace {

// One of the __slots__ of a Python class.
class Slot {
  public:
    Slot() = default;
    Slot(nb::handle type, const char* name) {
        const nb::object descriptor = type.attr(name);
        if (!Py_IS_TYPE(descriptor.ptr(), &PyMemberDescr_Type)) throw nb::type_error("expected a slot");
        offset_ = reinterpret_cast<PyMemberDescrObject*>(descriptor.ptr())->d_member->offset;
    }
    PyObject*& of(PyObject* object) const {
        return *reinterpret_cast<PyObject**>(reinterpret_cast<char*>(object) + offset_);
    }

  private:
    Py_ssize_t offset_ = 0;
};

// Set once at import, and never released.
struct Classes {
    PyTypeObject *mvp, *coded_store, *compound_variable, *symbol, *rational, *fraction;
    nb::handle variable_for, bar_maker, reduction_name;
    Slot store, numbers, code;
    getattrofunc attribute;  // Mvp's own
} classes;

nb::object allocated(PyTypeObject* type) { return checked(type->tp_alloc(type, 0)); }

Poly constant(const Poly& like, bool real) {
    const bool is_short = like.store.layout().words == 1;  // then sharing its variables saves aligning
    if (is_short) return {Store(like.store.layout(), real, 0), like.variables, false, {}};
    return {Store(Layout::packed(0, 0), real, 0), nb::tuple(), false, {}};
}

// NumPy's scalars are known by name, since it may never be imported.
bool is_named(const PyTypeObject* type, const char* name) { return !std::strcmp(type->tp_name, name); }

bool is_float(PyObject* object) {
    return PyFloat_CheckExact(object) || is_named(Py_TYPE(object), "numpy.float64");
}

std::optional<Poly> number_in(PyObject* object, const Poly& like) {
    const PyTypeObject* type = Py_TYPE(object);
    std::optional<Poly> number = constant(like, !PyLong_CheckExact(object) && is_float(object));
    Store& store = number->store;
    auto set_ratio = [&](const char* top, const char* bottom) {
        store.coeffs.push(Int(Unboxed(nb::handle(object).attr(top))));
        store.denominator = Integer(Unboxed(nb::handle(object).attr(bottom)));
    };
    if (type == &PyLong_Type || nb::handle((PyObject*)type).is(host.mpz))
        store.coeffs.push(Int(Unboxed(object)));
    else if (store.real() && std::isfinite(PyFloat_AS_DOUBLE(object)))
        store.coeffs.push(PyFloat_AS_DOUBLE(object));
    else if (type == classes.fraction || nb::handle((PyObject*)type).is(host.mpq))
        set_ratio("numerator", "denominator");
    else if (PyObject_TypeCheck(object, classes.rational))
        set_ratio("p", "q");
    else if (is_integer(object))
        store.coeffs.push(Int(Unboxed(checked(PyNumber_Index(object)))));
    else
        return std::nullopt;
    if (store.size()) store.keys.words.push(0);
    return number;
}

// The variable for a commuting Symbol, or null.
nb::object variable_in(PyObject* object) {
    if (!PyObject_TypeCheck(object, classes.symbol)) return {};
    if (!nb::handle(object).attr("is_commutative").is(Py_True)) return {};
    return classes.variable_for(nb::handle(object));
}

Poly lone_variable(nb::handle variable) {
    Store store(Layout::packed(1, 1), false, 1);
    store.keys.words.push(1);
    store.coeffs.push(i64(1));
    return {std::move(store), nb::make_tuple(variable), false, {}};
}

// The variable, if the polynomial is just that, or else null.
PyObject* variable_of(const Poly& poly) {
    const Store& store = poly.store;
    if (store.size() != 1 || store.real() || store.coeffs.words[0] != 1 || !store.denominator.is_one())
        return nullptr;
    u32 entries = 0;
    Entry only{0, 0};
    store.layout().decode(store.keys[0], [&](u32 v, i64 e) {
        entries++;
        only = {v, e};
    });
    if (entries != 1 || only.exponent != 1 || is_hidden(poly.name(only.variable))) return nullptr;
    return poly.name(only.variable);
}

// Whether a name can mean nothing but the plain symbol of that name. Other variables are a name, a
// NUL and more. Python normalises keywords, so a missing name may mean one that is not ASCII.
bool is_unambiguous(PyObject* name, const Poly& poly, bool is_missing) {
    if (PyUnicode_IsIdentifier(name) != 1) return false;
    for (u32 v = 0; v < poly.count() && !is_hidden(poly.name(v)); v++) {
        PyObject* variable = poly.name(v);
        const Py_ssize_t length = PyUnicode_GET_LENGTH(variable);
        if (length > 1 && PyUnicode_FindChar(variable, 0, 0, length, 1) != -1) return false;
        if (is_missing && !PyUnicode_IS_ASCII(variable)) return false;
    }
    return true;
}

PyTypeObject* kept_type(nb::handle type) {
    if (!type.is_type()) throw nb::type_error("expected a class");
    return reinterpret_cast<PyTypeObject*>(type.inc_ref().ptr());
}

bool starts_with(PyObject* name, const char* prefix) {
    return PyUnicode_Check(name) && PyUnicode_IS_ASCII(name) &&
           !std::strncmp(static_cast<const char*>(PyUnicode_DATA(name)), prefix, std::strlen(prefix));
}

// Before they let `number * p` come to us, gmpy2 asks p for __mpz__ and its like, and NumPy for
// __array__ and its like. Mvp.__getattr__ would take ten times as long to refuse as we to multiply.
PyObject* attribute_of(PyObject* self, PyObject* name) {
    const bool is_probe = starts_with(name, "__mp") || starts_with(name, "__array");
    if (!is_probe) return classes.attribute(self, name);
    PyErr_SetObject(PyExc_AttributeError, name);
    return nullptr;
}

void connect_values(nb::handle mvp, nb::handle coded_store, nb::handle compound_variable, nb::handle symbol,
                    nb::handle rational, nb::handle fraction, nb::object variable_for, nb::object bar_maker) {
    classes = {kept_type(mvp),
               kept_type(coded_store),
               kept_type(compound_variable),
               kept_type(symbol),
               kept_type(rational),
               kept_type(fraction),
               variable_for.release(),
               bar_maker.release(),
               PyUnicode_InternFromString("sufficient_reduction"),
               Slot(mvp, "_store"),
               Slot(coded_store, "numbers"),
               Slot(coded_store, "code"),
               reinterpret_cast<PyTypeObject*>(mvp.ptr())->tp_getattro};
    classes.mvp->tp_getattro = attribute_of;
    PyType_Modified(classes.mvp);
}

const Binding binding([](nb::module_& module, StoreClass&) { module.def("connect_values", connect_values); });

}  // namespace

bool Value::has_residues() const {
    return code && reduction->modulus().size &&
           nb::handle(code).attr("domain").attr("is_FiniteField").is(Py_True);
}

nb::object Value::coefficient(const Store& numbers, size_t i) const {
    if (!code) return box_coefficient(numbers, i);
    const Int residue = i < numbers.size() ? numbers.coeffs.integer(i) : Int(0);
    return nb::handle(code).attr("domain").attr("dtype")(box_integer(residue));
}

nb::object Value::reduced(Poly&& numbers) const {
    nb::object store = box(std::move(numbers));
    if (code) {
        nb::object coded = allocated(classes.coded_store);
        classes.numbers.of(coded.ptr()) = store.release().ptr();
        classes.code.of(coded.ptr()) = Py_NewRef(code);
        store = std::move(coded);
    }
    nb::object result = allocated(classes.mvp);
    classes.store.of(result.ptr()) = store.release().ptr();
    return result;
}

nb::object Value::after_sum(Poly&& numbers) const {
    return reduction ? reduced(reduction->after_sum(std::move(numbers))) : reduced(std::move(numbers));
}

nb::object Value::after_product(Poly&& numbers) const {
    return reduction ? reduced(reduction->after_product(std::move(numbers))) : reduced(std::move(numbers));
}

Value value_in(PyObject* object) {
    if (Py_TYPE(object) != classes.mvp) return {};
    PyObject* store = classes.store.of(object);
    if (!store) return {};
    if (Py_TYPE(store) != classes.coded_store) return {poly_in(store)};
    PyObject* code = classes.code.of(store);
    const nb::object reduction = checked(PyObject_GetAttr(code, classes.reduction_name.ptr()));
    if (reduction.is_none()) return {};
    return {poly_in(classes.numbers.of(store)), code, nb::inst_ptr<Reduction>(reduction)};
}

Value operand_in(PyObject* object, const Poly& like, std::optional<Poly>& scratch) {
    if (Py_TYPE(object) == classes.mvp) return value_in(object);
    scratch = number_in(object, like);
    if (!scratch) {
        const nb::object variable = variable_in(object);
        if (!variable) return {};
        scratch = lone_variable(variable);
    }
    return {&*scratch};
}

const Value* wider(const Value& a, const Value& b) {
    auto is_over_integers = [](const Value& x) {
        return x.is_rational() && !x.poly->rational && x.poly->store.denominator.is_one();
    };
    if (a.code == b.code || is_over_integers(b)) return &a;
    return is_over_integers(a) ? &b : nullptr;
}

bool has_simple_variables(const Poly& poly) {
    for (u32 v = 0; v < poly.count(); v++)
        if (Py_TYPE(poly.name(v)) == classes.compound_variable) return false;
    return true;
}

std::optional<u32> position_of(PyObject* key, const Poly& poly) {
    if (PyUnicode_CheckExact(key)) {
        const std::optional<u32> found = poly.find(key);
        if (!is_unambiguous(key, poly, !found)) return std::nullopt;
        return found.value_or(ABSENT);
    }
    const Value value = value_in(key);
    const nb::object variable = value ? nb::borrow(variable_of(*value.poly)) : variable_in(key);
    if (!variable || Py_TYPE(variable.ptr()) == classes.compound_variable) return std::nullopt;
    return poly.find(variable).value_or(ABSENT);
}

bool shows_progress() {
    PyObject* maker;
    if (PyContextVar_Get(classes.bar_maker.ptr(), Py_None, &maker)) throw nb::python_error();
    return !nb::steal(maker).is_none();
}

bool is_integer(PyObject* object) {
    const PyTypeObject* type = Py_TYPE(object);
    return type == &PyLong_Type || nb::handle((PyObject*)type).is(host.mpz) || is_named(type, "numpy.int64");
}

std::optional<i64> small_integer(PyObject* object) {
    if (!is_integer(object)) return std::nullopt;
    int overflow;
    const i64 value = PyLong_AsLongLongAndOverflow(object, &overflow);
    if (value == -1 && PyErr_Occurred()) throw nb::python_error();
    if (overflow) return std::nullopt;
    return value;
}

}  // namespace mvp
