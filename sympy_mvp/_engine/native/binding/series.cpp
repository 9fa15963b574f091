// The loops of series arithmetic. Each returns None for operands that it does not suit, and
// _series/recurrence.py then takes the general way.
#include "binding/module.hpp"
#include "operations/dense.hpp"

namespace mvp {
namespace {

constexpr double MAX_EXACT_FACTOR = double(1 << 30);  // sums of two products of these fit a word

bool weighs_one(nb::handle variable, const nb::dict& weights) {
    PyObject* weight = PyDict_GetItem(weights.ptr(), variable.ptr());
    return weight && PyLong_AsLongLong(weight) == 1;
}

// The same terms among just the variables that occur.
Poly compacted(const Poly& poly) {
    const Store& store = poly.store;
    Builder builder;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        store.layout().decode(store.keys[i],
                              [&](u32 v, i64 e) { builder.put(builder.names.number(poly.name(v)), e); });
        builder.end_term();
        pulse.tick(256);
    }
    nb::tuple variables;
    Store terms = builder.build(store.coeffs.copy(), store.denominator, nullptr, variables);
    return {std::move(terms), variables, poly.rational, {}};
}

// A native store in which every variable has the weight 1, or else nothing.
class Graded {
  public:
    Graded(nb::handle object, const nb::dict& weights) : given_(poly_in(object)) {
        if (!given_) return;
        bool has_others = false;
        for (u32 v = 0; v < given_->count(); v++) has_others |= !weighs_one(given_->name(v), weights);
        if (!has_others) return;
        for (auto [variable, range] : nb::borrow<nb::dict>(ranges_of(*given_))) {
            if (weighs_one(variable, weights)) continue;
            given_ = nullptr;
            return;
        }
        compacted_ = compacted(*given_);
    }
    explicit operator bool() const { return given_; }
    const Poly& operator*() const { return compacted_ ? *compacted_ : *given_; }
    const Poly* operator->() const { return &**this; }

  private:
    Poly* given_;
    std::optional<Poly> compacted_;
};

nb::object multiply_densely(nb::handle left, nb::handle right, nb::dict weights, i64 order) {
    const Poly *x = poly_in(left), *y = poly_in(right);
    if (!x || !y || !(x->store.real() || y->store.real())) return nb::none();
    const Graded a(left, weights), b(right, weights);
    if (!a || !b) return nb::none();
    const Pair pair(*a, *b);
    std::optional<Store> product = dense_product(pair.a, pair.b, pair.count, order);
    return product ? box(pair.result(std::move(*product))) : nb::none();
}

// Reads (source, per_step, per_degree, divisor), all but the source.
std::optional<Unknown> read_factors(nb::handle unknown, bool real) {
    double factors[3];
    for (size_t n = 0; n < 3; n++) {
        const nb::object factor = unknown[n + 1];
        if (!PyLong_Check(factor.ptr()) && !(real && PyFloat_Check(factor.ptr()))) return std::nullopt;
        if (!nb::try_cast(factor, factors[n]) || std::abs(factors[n]) > MAX_EXACT_FACTOR) return std::nullopt;
    }
    return Unknown{{}, factors[0], factors[1], factors[2]};
}

std::optional<std::vector<Store>> solve(const Recurrence& recurrence) {
    const Store& u = *recurrence.u.store;
    if (recurrence.variables > 1) return u.real() ? solve_densely(recurrence) : std::nullopt;
    if (!recurrence.variables || (u.size() && u.keys.words[0] < 0)) return std::nullopt;
    if (double(std::max(-recurrence.low, recurrence.high)) > MAX_EXACT_FACTOR) return std::nullopt;
    const double steps = double(recurrence.high - recurrence.low) * double(u.size() + u.coeffs.pool.size());
    return unlocked(steps, [&] { return solve_on_line(recurrence); });
}

nb::object solve_recurrence(nb::handle u, nb::sequence unknowns, nb::dict weights, i64 low, i64 high,
                            size_t outputs) {
    if (low > high || !outputs || outputs > nb::len(unknowns)) throw nb::value_error("nothing to solve for");
    std::vector<Graded> stores;
    stores.reserve(nb::len(unknowns) + 1);
    if (!stores.emplace_back(u, weights)) return nb::none();
    const bool real = stores[0]->store.real();
    Recurrence recurrence{{}, {}, 0, low, high, outputs};
    Poly among = stores[0]->sibling(Store(stores[0]->store.layout(), real, 0));
    for (nb::handle unknown : unknowns) {
        const Graded& source = stores.emplace_back(nb::object(unknown[0]), weights);
        const std::optional<Unknown> factors = read_factors(unknown, real);
        if (!source || source->store.real() != real || !factors) return nb::none();
        recurrence.unknowns.push_back(*factors);
        const Pair pair(among, *source);
        among = pair.result(Store(Layout::packed(pair.count, 0), real, 0));
    }

    std::vector<std::vector<u32>> positions(stores.size());
    for (size_t n = 0; n < stores.size(); n++) {
        const Poly& poly = *stores[n];
        if (poly.count() < among.count())
            for (u32 v = 0; v < poly.count(); v++) positions[n].push_back(*among.find(poly.name(v)));
        Operand& operand = n ? recurrence.unknowns[n - 1].source : recurrence.u;
        operand = {&poly.store, positions[n].empty() ? nullptr : positions[n].data()};
    }
    recurrence.variables = among.count();

    std::optional<std::vector<Store>> solution = solve(recurrence);
    if (!solution) return nb::none();
    nb::list results;
    for (Store& store : *solution) results.append(box(among.sibling(std::move(store))));
    return results;
}

// A constant store, in a fifth of the time that from_terms takes.
nb::object float_constant(double value) {
    Store store(Layout::packed(0, 0), true, 0);
    if (store.coeffs.push(value)) store.keys.words.push(0);
    return box({std::move(store), nb::tuple(), false, {}});
}

const Binding binding([](nb::module_& module, StoreClass&) {
    module.def("float_constant", float_constant)
        .def("multiply_densely", multiply_densely)
        .def("solve_recurrence", solve_recurrence);
});

}  // namespace
}  // namespace mvp
