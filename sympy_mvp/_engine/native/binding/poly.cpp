#include "binding/poly.hpp"

#include <chrono>
#include <thread>

namespace mvp {
namespace {

// Finds the position in `whole` of each variable of `part`, and tells whether all are there.
bool locate(const Poly& part, const Poly& whole, u32* positions) {
    for (u32 v = 0; v < part.count(); v++) {
        const std::optional<u32> position = part.variables.is(whole.variables) ? v : whole.find(part.name(v));
        if (!position) return false;
        positions[v] = *position;
    }
    return true;
}

}  // namespace

std::optional<u32> Poly::find(nb::handle variable) const {
    if (!PyUnicode_Check(variable.ptr())) throw nb::type_error("a variable must be a string");
    u32 low = 0, high = count();
    while (low < high) {
        const u32 middle = (low + high) / 2;
        const int order = compare_names(name(middle), variable.ptr());
        if (order == 0) return middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return std::nullopt;
}

Pair::Pair(const Poly& x, const Poly& y)
    : a{&x.store, nullptr},
      b{&y.store, nullptr},
      variables(x.variables),
      count(x.count()),
      rational_(x.rational || y.rational) {
    if (x.variables.is(y.variables)) return;

    const u32 nx = x.count(), ny = y.count();
    u32* in_x = nx + ny <= FEW ? few_positions_ : many_positions_.extend(nx + ny);
    u32* in_y = in_x + nx;
    if (nx > 8 * ny && locate(y, x, in_y)) {
        b.positions = in_y;
        return;
    }

    // Merge the two sorted lists of names, noting where each name lands.
    count = 0;
    for (u32 i = 0, j = 0; i < nx || j < ny; count++) {
        const int order = i == nx ? 1 : j == ny ? -1 : compare_names(x.name(i), y.name(j));
        if (order <= 0) in_x[i++] = count;
        if (order >= 0) in_y[j++] = count;
    }
    if (count > nx) a.positions = in_x;
    if (count > ny) b.positions = in_y;

    if (count == nx) return;
    if (count == ny) {
        variables = y.variables;
        return;
    }
    variables = nb::steal<nb::tuple>(checked(PyTuple_New(count)).release());
    for (u32 i = 0; i < nx; i++) PyTuple_SET_ITEM(variables.ptr(), in_x[i], Py_NewRef(x.name(i)));
    for (u32 j = 0; j < ny; j++) {
        if (PyTuple_GET_ITEM(variables.ptr(), in_y[j])) continue;
        PyTuple_SET_ITEM(variables.ptr(), in_y[j], Py_NewRef(y.name(j)));
    }
}

Union::Union(const std::vector<const Poly*>& polys) {
    const Poly* widest = polys[0];
    for (const Poly* poly : polys) {
        rational_ |= poly->rational;
        if (poly->count() > widest->count()) widest = poly;
    }
    if (!locate_among(*widest, polys)) locate_by_sorting(polys);
    operands.reserve(polys.size());
    const u32* next = positions_.data();
    for (const Poly* poly : polys) {
        operands.push_back({&poly->store, poly->count() == count() ? nullptr : next});
        next += poly->count();
    }
}

// Often one polynomial has all the variables. Tells whether it has.
bool Union::locate_among(const Poly& widest, const std::vector<const Poly*>& polys) {
    variables = widest.variables;
    for (const Poly* poly : polys)
        if (!locate(*poly, widest, positions_.extend(poly->count()))) return false;
    return true;
}

void Union::locate_by_sorting(const std::vector<const Poly*>& polys) {
    Names names;
    positions_.clear();
    for (const Poly* poly : polys)
        for (u32 v = 0; v < poly->count(); v++) positions_.push(names.number(poly->name(v)));
    std::vector<u32> ranks;
    variables = names.sorted(ranks);
    for (u32& position : positions_) position = ranks[position];
}

nb::object box(Poly&& poly) {
    nb::object object = nb::inst_alloc(host.store_type);
    new (nb::inst_ptr<Poly>(object)) Poly(std::move(poly));
    nb::inst_mark_ready(object);
    return object;
}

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

nb::object ranges_of(const Poly& poly) {
    if (poly.ranges) return poly.ranges;
    const std::vector<Range> all = unlocked(poly.weight(), [&] { return exponent_ranges(poly.store.keys); });
    nb::dict result;
    for (u32 v = 0; v < all.size(); v++)
        if (all[v].reach()) result[nb::handle(poly.name(v))] = nb::make_tuple(all[v].low, all[v].high);
    poly.ranges = result;
    return poly.ranges;
}

size_t index_of(const Store& store, const Buffer<Entry>& monomial) {
    for (const Entry& entry : monomial)
        if (i64(magnitude(entry.exponent)) > store.reach) return store.size();
    Monomials wanted(store.layout());
    wanted.encode([&](auto put) {
        for (const Entry& entry : monomial) put(entry.variable, entry.exponent);
    });
    return with_keys(store.layout(), [&](auto keys) {
        size_t low = 0, high = store.size();
        while (low < high) {
            const size_t middle = (low + high) / 2;
            const int order = keys.compare(keys.at(store.keys, middle), wanted[0]);
            if (order == 0) return middle;
            if (order < 0)
                low = middle + 1;
            else
                high = middle;
        }
        return store.size();
    });
}

Weights read_weights(const Poly& among, nb::handle weights) {
    Weights result;
    if (weights.is_none()) {
        for (u32 v = 0; v < among.count(); v++) result.push_back({v, 1});
        return result;
    }
    // Walk whichever is shorter.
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
    constexpr i64 MOST = 3'000'000'000'000'000'000;  // no degree passes 10^18, so more means the same
    Rules result;
    for (nb::handle rule : rules) {
        int overflow;
        i64 limit = PyLong_AsLongLongAndOverflow(nb::object(rule[1]).ptr(), &overflow);
        if (limit == -1 && PyErr_Occurred()) throw nb::python_error();
        if (overflow) limit = overflow * MOST;
        result.push_back({read_weights(among, rule[0]), std::clamp(limit, -MOST, MOST)});
    }
    return result;
}

void run_unlocked(const std::function<void()>& job) {
    if (!Py_IsInitialized()) return job();
    std::exception_ptr failure;
    PyThreadState* state = PyEval_SaveThread();
    try {
        job();
    } catch (const std::exception&) {
        failure = std::current_exception();
    }
    // A daemon thread that asks for the GIL during shutdown is unwound by force, which aborts.
    while (!Py_IsInitialized()) std::this_thread::sleep_for(std::chrono::hours(1));
    PyEval_RestoreThread(state);
    if (failure) std::rethrow_exception(failure);
}

}  // namespace mvp
