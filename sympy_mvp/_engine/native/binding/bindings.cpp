// The Python face of the kernel. It implements the interface in ../interface.py, which documents it.
#include <nanobind/nanobind.h>

#include <chrono>
#include <cmath>
#include <optional>
#include <thread>

#include "binding/boxing.hpp"

namespace mvp {
namespace {

using namespace nb::literals;

struct Poly {
    Store store;
    nb::tuple variables;  // may include some that no term has
    bool rational;        // QQ was asked for, so the domain is QQ even with no denominator
    nb::object ranges;    // cached

    u32 count() const { return store.layout().variables; }
    PyObject* name(size_t v) const { return PyTuple_GET_ITEM(variables.ptr(), v); }
    double weight() const { return double(store.size() + store.coeffs.pool.size()); }
    Poly sibling(Store&& other) const { return {std::move(other), variables, rational, {}}; }

    std::optional<u32> find(nb::handle variable) const {
        if (!PyUnicode_Check(variable.ptr())) throw nb::type_error("a variable must be a string");
        for (u32 low = 0, high = count(); low < high;) {
            u32 middle = (low + high) / 2;
            int order = compare_names(name(middle), variable.ptr());
            if (!order) return middle;
            order < 0 ? low = middle + 1 : high = middle;
        }
        return std::nullopt;
    }
};

// Runs the job without the GIL if it is long enough to be worth the hand-over.
template <class F>
MVP_INLINE auto unlocked(double steps, F&& job) {
    if (steps < 5000 || !Py_IsInitialized()) return job();
    std::optional<decltype(job())> result;
    std::exception_ptr failure;
    PyThreadState* state = PyEval_SaveThread();
    try {
        result = job();
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    // A daemon thread that asks for the GIL during shutdown is unwound by force, which aborts.
    while (!Py_IsInitialized()) std::this_thread::sleep_for(std::chrono::hours(1));
    PyEval_RestoreThread(state);
    if (failure) std::rethrow_exception(failure);
    return std::move(*result);
}

bool signal_pending() {
    if (!Py_IsInitialized()) return false;
    nb::gil_scoped_acquire gil;
    return PyErr_CheckSignals() < 0;
}

// Two polynomials among the union of their variables.
class Pair {
  public:
    Operand a, b;
    nb::tuple variables;
    u32 count;

    Pair(const Poly& x, const Poly& y)
        : a{&x.store, nullptr},
          b{&y.store, nullptr},
          variables(x.variables),
          count(x.count()),
          rational_(x.rational || y.rational) {
        if (x.variables.is(y.variables)) return;
        const u32 nx = x.count(), ny = y.count();
        u32 *in_x = nx + ny <= 32 ? local_ : many_.extend(nx + ny), *in_y = in_x + nx;
        count = 0;
        for (u32 i = 0, j = 0; i < nx || j < ny; count++) {
            int order = i == nx ? 1 : j == ny ? -1 : compare_names(x.name(i), y.name(j));
            if (order <= 0) in_x[i++] = count;
            if (order >= 0) in_y[j++] = count;
        }
        if (count > nx) a.positions = in_x;
        if (count > ny) b.positions = in_y;
        if (count == nx) return;
        variables = y.variables;
        if (count == ny) return;
        variables = nb::steal<nb::tuple>(checked(PyTuple_New(count)).release());
        for (u32 i = 0; i < nx; i++) PyTuple_SET_ITEM(variables.ptr(), in_x[i], Py_NewRef(x.name(i)));
        for (u32 j = 0; j < ny; j++)
            if (!PyTuple_GET_ITEM(variables.ptr(), in_y[j]))
                PyTuple_SET_ITEM(variables.ptr(), in_y[j], Py_NewRef(y.name(j)));
    }
    Poly result(Store&& store) const { return {std::move(store), variables, rational_, {}}; }

  private:
    bool rational_;
    u32 local_[32];
    Buffer<u32> many_;
};

// A part of a polynomial in many variables should not go on paying for those that it lacks.
Poly narrowed(Poly&& poly) {
    const Store& store = poly.store;
    if (store.layout().words == 1 || store.size() > 4 * poly.count()) return std::move(poly);
    Builder builder;
    for (size_t i = 0; i < store.size(); i++) {
        store.layout().decode(store.keys[i],
                              [&](u32 v, i64 e) { builder.put(builder.names.number(poly.name(v)), e); });
        builder.end_term();
    }
    nb::tuple variables;
    Store small = builder.build(store.coeffs.copy(), store.denominator, nullptr, variables);
    return {std::move(small), variables, poly.rational, {}};
}

Weights read_weights(const Poly& among, nb::handle weights) {
    Weights result;
    if (weights.is_none()) {
        for (u32 v = 0; v < among.count(); v++) result.push_back({v, 1});
        return result;
    }
    const nb::dict table = nb::cast<nb::dict>(weights);
    if (table.size() > among.count()) {
        for (u32 v = 0; v < among.count(); v++)
            if (PyObject* weight = PyDict_GetItem(table.ptr(), among.name(v)))
                result.push_back({v, nb::cast<i64>(nb::handle(weight))});
    } else {
        for (auto [variable, weight] : table)
            if (auto v = among.find(variable)) result.push_back({*v, nb::cast<i64>(weight)});
    }
    return result;
}

Rules read_rules(const Poly& among, nb::handle rules) {
    Rules result;
    // No degree passes 10^18, so a limit beyond this means the same as this.
    const nb::object most = nb::int_(i64(3e18));
    for (nb::handle rule : rules) {
        nb::object limit = rule[1];
        result.push_back({read_weights(among, rule[0]), nb::cast<i64>(limit > most    ? most
                                                                      : limit < -most ? -most
                                                                                      : limit)});
    }
    return result;
}

// A buffer of 64-bit items, such as an array.array or a contiguous NumPy array.
template <class T>
class Column {
  public:
    explicit Column(nb::handle source, int flags = 0) {
        if (PyObject_GetBuffer(source.ptr(), &view_, PyBUF_C_CONTIGUOUS | flags) < 0)
            throw nb::python_error();
    }
    Column(Column&& other) noexcept : view_(other.view_) { other.view_.obj = nullptr; }
    ~Column() { PyBuffer_Release(&view_); }
    T* data() const { return static_cast<T*>(view_.buf); }
    size_t size() const { return size_t(view_.len) / sizeof(T); }

  private:
    Py_buffer view_;
};

template <class T>
nb::object to_bytes(const Buffer<T>& items) {
    return checked(
        PyBytes_FromStringAndSize(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)));
}

Poly built(Builder& builder, nb::handle coefficients, nb::handle domain) {
    nb::tuple variables;
    Store store = builder.build(coefficients, domain.is(host.RR), variables);
    return {std::move(store), variables, domain.is(host.QQ), {}};
}

Poly from_terms(nb::handle monomials, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    Pulse pulse;
    for (nb::handle monomial : monomials) builder.put(monomial), pulse.tick(256);
    return built(builder, coefficients, domain);
}

Poly from_columns(nb::handle columns, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    std::vector<u32> numbers;
    for (nb::handle variable : nb::object(columns[0])) numbers.push_back(builder.names.number(variable));
    const Column<u64> counts(columns[1]), positions(columns[2]);
    const Column<i64> exponents(columns[3]);
    Pulse pulse;
    for (size_t i = 0, k = 0; i < counts.size(); i++, builder.end_term(), pulse.tick(32))
        for (u64 left = counts.data()[i]; left--; k++) {
            if (k >= positions.size() || k >= exponents.size() || positions.data()[k] >= numbers.size())
                throw nb::value_error("the columns do not fit each other");
            builder.put(numbers[positions.data()[k]], exponents.data()[k]);
        }
    return built(builder, coefficients, domain);
}

nb::tuple columns(const Poly& poly) {
    Buffer<i64> counts, positions, exponents;
    Pulse pulse;
    for (size_t i = 0; i < poly.store.size(); i++, pulse.tick(32)) {
        size_t before = positions.size();
        poly.store.layout().decode(poly.store.keys[i],
                                   [&](u32 v, i64 e) { positions.push(v), exponents.push(e); });
        counts.push(i64(positions.size() - before));
    }
    auto view = [](const Buffer<i64>& items) {
        return checked(PyMemoryView_FromObject(to_bytes(items).ptr())).attr("cast")("q");
    };
    return nb::make_tuple(poly.variables, view(counts), view(positions), view(exponents));
}

nb::object ranges(Poly& poly) {
    if (poly.ranges) return poly.ranges;
    const std::vector<Range> all = unlocked(poly.weight(), [&] { return exponent_ranges(poly.store.keys); });
    nb::dict result;
    for (u32 v = 0; v < all.size(); v++)
        if (all[v].reach()) result[nb::handle(poly.name(v))] = nb::make_tuple(all[v].low, all[v].high);
    return poly.ranges = result;
}

Poly add_pair(const Poly& x, const Poly& y, bool subtract) {
    const Pair pair(x, y);
    return pair.result(
        unlocked(x.weight() + y.weight(), [&] { return add(pair.a, pair.b, pair.count, subtract); }));
}

Poly product(const Poly& x, const Poly& y, nb::handle rules, bool commute, Method method) {
    const Pair pair(x, y);
    const Rules bound =
        rules ? read_rules(pair.result(Store(Layout::packed(pair.count, 0), false, 0)), rules) : Rules();
    return pair.result(unlocked(x.weight() * y.weight(), [&] {
        return multiply(pair.a, pair.b, pair.count, bound, commute, method);
    }));
}

Poly sum_all(nb::handle items) {
    const nb::tuple held(items);
    if (!held.size()) throw nb::value_error("nothing to add");
    Names names;
    Buffer<u32> positions;
    bool rational = false;
    double weight = 0;
    for (nb::handle item : held) {
        const Poly& poly = nb::cast<const Poly&>(item);
        for (u32 v = 0; v < poly.count(); v++) positions.push(names.number(poly.name(v)));
        rational |= poly.rational, weight += poly.weight();
    }
    std::vector<u32> ranks;
    const nb::tuple variables = names.sorted(ranks);
    for (u32& position : positions) position = ranks[position];
    std::vector<Operand> operands;
    const u32* next = positions.data();
    for (nb::handle item : held) {
        const Poly& poly = *nb::inst_ptr<Poly>(item);
        operands.push_back({&poly.store, next});
        next += poly.count();
    }
    return {unlocked(weight, [&] { return sum(operands, u32(ranks.size())); }), variables, rational, {}};
}

nb::dict split_by(const Poly& poly, nb::handle variables) {
    std::vector<bool> chosen(poly.count());
    for (nb::handle variable : variables)
        if (auto v = poly.find(variable)) chosen[*v] = true;
    Monomials heads;
    std::vector<Store> parts = unlocked(poly.weight(), [&] { return split(poly.store, chosen, heads); });
    const nb::list keys = box_monomials(heads, poly.variables, 0, parts.size());
    nb::dict result;
    Pulse pulse;
    for (size_t k = 0; k < parts.size(); k++, pulse.tick(1024))
        result[keys[k]] = nb::cast(narrowed(poly.sibling(std::move(parts[k]))));
    return result;
}

Poly relabel(const Poly& poly, nb::dict images) {
    Builder builder;
    std::vector<std::vector<Entry>> targets(poly.count());
    for (u32 v = 0; v < poly.count(); v++) {
        PyObject* image = PyDict_GetItem(images.ptr(), poly.name(v));
        if (!image) targets[v].push_back({builder.names.number(poly.name(v)), 1});
        for (nb::handle pair : image ? nb::borrow(image) : nb::tuple())
            targets[v].push_back({builder.names.number(nb::object(pair[0])), nb::cast<i64>(pair[1])});
    }
    Pulse pulse;
    for (size_t i = 0; i < poly.store.size(); i++, builder.end_term(), pulse.tick(32))
        poly.store.layout().decode(poly.store.keys[i], [&](u32 v, i64 e) {
            for (const Entry& to : targets[v])
                builder.put(to.variable, i64(std::clamp<i128>(i128(e) * to.exponent, -INT64_MAX, INT64_MAX)));
        });
    nb::tuple variables;
    Store store = builder.build(poly.store.coeffs.copy(), poly.store.denominator, nullptr, variables);
    return {std::move(store), variables, poly.rational, {}};
}

void evaluate_into(Poly& poly, nb::dict values, nb::handle out) {
    const Column<double> target(out, PyBUF_WRITABLE);
    std::vector<Column<double>> held;
    std::vector<const double*> columns(poly.count());
    std::vector<size_t> steps(poly.count());
    for (auto [variable, range] : nb::cast<nb::dict>(ranges(poly))) {
        const Column<double>& column = held.emplace_back(nb::object(values[variable]));
        if (column.size() != 1 && column.size() != target.size())
            throw nb::value_error("a column has the wrong length");
        const u32 v = *poly.find(variable);
        columns[v] = column.data(), steps[v] = column.size() != 1;
    }
    unlocked(poly.weight() * double(target.size()),
             [&] { return evaluate(poly.store, columns, steps, target.data(), target.size()), true; });
}

void translate(const std::exception_ptr& failure, void*) {
    auto raise = [](const char* factory, auto... arguments) {
        nb::object error = host.errors.attr(factory)(arguments...);
        PyErr_SetObject(error.type().ptr(), error.ptr());
    };
    try {
        std::rethrow_exception(failure);
    } catch (const Interrupted&) {
        // The signal handler's exception is already set.
    } catch (const ExponentOverflow&) {
        raise("exponent_overflow");
    } catch (const FloatOverflow&) {
        raise("float_overflow");
    } catch (const TooLarge& error) {
        raise("LimitError", error.what());
    } catch (const std::bad_alloc&) {
        raise("out_of_memory");
    } catch (const NotApplicable&) {
        PyErr_SetString(PyExc_NotImplementedError, "that method cannot do this product");
    }
}

template <class F>
PyObject* binary_slot(PyObject* left, PyObject* right, F&& operation) noexcept {
    if (Py_TYPE(left) != Py_TYPE(right)) Py_RETURN_NOTIMPLEMENTED;
    try {
        Poly result = operation(*nb::inst_ptr<Poly>(left), *nb::inst_ptr<Poly>(right));
        nb::object box = nb::inst_alloc((PyObject*)Py_TYPE(left));
        new (nb::inst_ptr<Poly>(box)) Poly(std::move(result));
        nb::inst_mark_ready(box);
        return box.release().ptr();
    } catch (const std::exception&) {
        try {
            translate(std::current_exception(), nullptr);
        } catch (nb::python_error& error) {
            error.restore();
        } catch (const std::exception& error) {
            PyErr_SetString(PyExc_RuntimeError, error.what());
        }
        return nullptr;
    }
}

// Plain type slots: the general dispatch would take as long as a tiny product.
PyObject* add_slot(PyObject* a, PyObject* b) {
    return binary_slot(a, b, [](const Poly& x, const Poly& y) { return add_pair(x, y, false); });
}
PyObject* subtract_slot(PyObject* a, PyObject* b) {
    return binary_slot(a, b, [](const Poly& x, const Poly& y) { return add_pair(x, y, true); });
}
PyObject* multiply_slot(PyObject* a, PyObject* b) {
    return binary_slot(
        a, b, [](const Poly& x, const Poly& y) { return product(x, y, {}, true, Method::automatic); });
}
PyObject* refuse_new(PyTypeObject*, PyObject*, PyObject*) {
    PyErr_SetString(PyExc_TypeError, "use Store.from_terms");
    return nullptr;
}
PyType_Slot slots[] = {{Py_nb_add, (void*)add_slot},
                       {Py_nb_subtract, (void*)subtract_slot},
                       {Py_nb_multiply, (void*)multiply_slot},
                       {Py_tp_new, (void*)refuse_new},
                       {0, nullptr}};

void bind_store(nb::module_& module) {
    nb::class_<Poly>(module, "Store", nb::type_slots(slots), nb::is_final())
        .def_static("from_terms", from_terms)
        .def_static("from_columns", from_columns)
        .def_static("sum", sum_all)
        .def_prop_ro("domain",
                     [](const Poly& p) {
                         return p.store.real()                                ? host.RR
                                : p.rational || !p.store.denominator.is_one() ? host.QQ
                                                                              : host.ZZ;
                     })
        .def_prop_ro("declared",
                     [](const Poly& p) { return p.store.real() ? host.RR
                                                : p.rational   ? host.QQ
                                                               : host.ZZ; })
        .def("__len__", [](const Poly& p) { return p.store.size(); })
        .def("__sizeof__", [](const Poly& p) { return sizeof p + p.store.bytes(); })
        .def("bits",
             [](const Poly& p) {
                 return p.store.real() ? 0 : p.store.coeffs.max_bits() + Int(p.store.denominator).bits() - 1;
             })
        .def("ranges", ranges)
        .def("columns", columns)
        .def(
            "monomials",
            [](const Poly& p, size_t start, size_t stop) {
                return box_monomials(p.store.keys, p.variables, start, std::min(stop, p.store.size()));
            },
            "start"_a = 0, "stop"_a = SIZE_MAX)
        .def(
            "coefficients",
            [](const Poly& p, size_t start, size_t stop) {
                return box_coefficients(p.store, start, std::min(stop, p.store.size()));
            },
            "start"_a = 0, "stop"_a = SIZE_MAX)
        .def("equals",
             [](const Poly& x, const Poly& y) {
                 const Pair pair(x, y);
                 return equal(pair.a, pair.b, pair.count);
             })
        .def("__neg__",
             [](const Poly& p) {
                 Store result = p.store.blank();
                 result.append(p.store);
                 result.coeffs.negate();
                 return p.sibling(std::move(result));
             })
        .def(
            "mul",
            [](const Poly& x, const Poly& y, nb::handle rules, bool commute, Method method) {
                return product(x, y, rules, commute, method);
            },
            "other"_a, "rules"_a = nb::tuple(), "commute"_a = false, "method"_a = Method::automatic)
        .def("divide",
             [](const Poly& x, const Poly& y) {
                 if (x.store.real() || y.store.real() || !y.store.size())
                     throw nb::value_error("needs exact operands and a nonzero divisor");
                 const Pair pair(x, y);
                 Store result;
                 bool exact = unlocked(INFINITY, [&] { return divide(pair.a, pair.b, pair.count, result); });
                 return exact ? nb::cast(pair.result(std::move(result))) : nb::none();
             })
        .def("power",
             [](const Poly& p, u64 exponent) {
                 Store result;
                 bool done = !p.store.real() && p.store.size() > 1 && unlocked(INFINITY, [&] {
                     return power_by_recurrence(p.store, exponent, result);
                 });
                 return done ? nb::cast(p.sibling(std::move(result))) : nb::none();
             })
        .def("meet",
             [](const Poly& x, const Poly& y) {
                 const Pair pair(x, y);
                 Store result = unlocked(std::min(x.weight(), y.weight()),
                                         [&] { return meet(pair.a, pair.b, pair.count); });
                 return Poly{std::move(result), nb::tuple(), x.rational || y.rational, {}};
             })
        .def("select",
             [](const Poly& p, nb::handle rules) {
                 const Rules bound = read_rules(p, rules);
                 return narrowed(p.sibling(unlocked(p.weight(), [&] { return select(p.store, bound); })));
             })
        .def("take",
             [](const Poly& p, nb::bytes mask) {
                 if (mask.size() != p.store.size()) throw nb::value_error("expected one flag for each term");
                 return narrowed(
                     p.sibling(select(p.store, reinterpret_cast<const unsigned char*>(mask.c_str()))));
             })
        .def(
            "degree_range",
            [](const Poly& p, nb::handle weights) {
                const Buffer<i64> all = degrees(p.store.keys, read_weights(p, weights));
                auto [low, high] = std::minmax_element(all.begin(), all.end());
                return all.empty() ? nb::make_tuple(0, 0) : nb::make_tuple(*low, *high);
            },
            "weights"_a.none())
        .def(
            "grade",
            [](const Poly& p, nb::handle weights) {
                const Weights table = read_weights(p, weights);
                nb::dict result;
                for (auto& [degree, part] : unlocked(p.weight(), [&] { return grade(p.store, table); }))
                    result[nb::int_(degree)] = nb::cast(p.sibling(std::move(part)));
                return result;
            },
            "weights"_a.none())
        .def("split", split_by)
        .def("relabel", relabel)
        .def("derive",
             [](const Poly& p, nb::handle variable) {
                 const std::optional<u32> v = p.find(variable);
                 return narrowed(p.sibling(v ? unlocked(p.weight(), [&] { return derive(p.store, *v); })
                                             : finished(p.store.blank())));
             })
        .def("evaluate", evaluate_into);
}

}  // namespace
}  // namespace mvp

NB_MODULE(_kernel, module) {
    using namespace mvp;
    nb::set_leak_warnings(false);  // caches rightly hold polynomials until the interpreter ends
    nb::register_exception_translator(translate);
    settings.interrupted = signal_pending;
    module.attr("VERSION") = MVP_VERSION;
    module.attr("WIDEST_LANES") = widest_lanes();

    nb::enum_<Method>(module, "Method")
        .value("automatic", Method::automatic)
        .value("merge", Method::merge)
        .value("line", Method::line)
        .value("scatter", Method::scatter)
        .value("chunks", Method::chunks)
        .value("rows", Method::rows)
        .value("graded", Method::graded)
        .value("residues", Method::residues)
        .value("kronecker", Method::kronecker);
    bind_store(module);

    module.def("connect", [](nb::callable address, nb::object ZZ, nb::object QQ, nb::object RR,
                             nb::object mpz, nb::object mpq, nb::object errors) {
        link_gmp([&](const char* name) {
            return reinterpret_cast<void*>(nb::cast<std::uintptr_t>(address(name)));
        });
        host = {ZZ.release(), QQ.release(), RR.release(), mpz.release(), mpq.release(), errors.release()};
    });
    module.def("set_threads", [](int count) { settings.threads = std::max(count, 1); });
    module.def("set_memory", [](size_t bytes) { settings.memory = bytes; });
    module.def("set_lanes", [](int lanes) {
        if ((lanes != 2 && lanes != 4 && lanes != 8) || lanes > widest_lanes())
            throw nb::value_error("this processor has no such vectors");
        settings.lanes = lanes;
    });
}
