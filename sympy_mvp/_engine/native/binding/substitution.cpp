#include "binding/substitution.hpp"

#include "binding/module.hpp"
#include "binding/values.hpp"
#include "operations/compose.hpp"
#include "operations/power.hpp"
#include "operations/substitute.hpp"

namespace mvp {
namespace {

// A move whose target is still a name.
struct NamedMove {
    u32 from;
    PyObject* to;
    i64 exponent;
};

// The names that the moves lead to, sorted. With few variables, the polynomial's own tuple serves
// if it has them all: polynomials that share it need no aligning. But a name such as sin(x) is not
// kept unused, since it would stop the shortcuts.
nb::tuple target_names(const Poly& poly, const std::vector<NamedMove>& moves) {
    auto is_own = [&](const NamedMove& move) {
        return poly.name(move.from) == move.to || poly.find(move.to);
    };
    if (moves.empty()) return nb::tuple();
    const bool may_stay =
        moves.size() >= poly.count() || (poly.store.layout().words == 1 && has_simple_variables(poly));
    if (may_stay && std::all_of(moves.begin(), moves.end(), is_own)) return poly.variables;
    Names names;
    for (const NamedMove& move : moves) names.number(move.to);
    std::vector<u32> ranks;
    return names.sorted(ranks);
}

// `source` has the polynomial's variables, and the moves are sorted by `from`.
Poly moved(const Poly& poly, const Store& source, const std::vector<NamedMove>& named_moves) {
    Poly result{Store(), target_names(poly, named_moves), poly.rational, {}};
    const u32 count = u32(result.variables.size());
    const bool is_same = result.variables.is(poly.variables);
    std::vector<Move> moves;
    moves.reserve(named_moves.size());
    for (const NamedMove& move : named_moves) {
        const bool stays = is_same && poly.name(move.from) == move.to;
        moves.push_back({move.from, {stays ? move.from : *result.find(move.to), move.exponent}});
    }
    result.store = unlocked(poly.weight(), [&] { return move_variables(source, moves, count); });
    return result;
}

Poly relabel(const Poly& poly, nb::dict images) {
    std::vector<NamedMove> moves;
    nb::list held;
    for (u32 v = 0; v < poly.count(); v++) {
        PyObject* image = PyDict_GetItem(images.ptr(), poly.name(v));
        if (!image) {
            moves.push_back({v, poly.name(v), 1});
            continue;
        }
        for (nb::handle pair : nb::handle(image)) {
            const nb::object name = pair[0];
            held.append(name);
            moves.push_back({v, name.ptr(), nb::cast<i64>(pair[1])});
        }
    }
    return moved(poly, poly.store, moves);
}

nb::object substitute(const Poly& poly, nb::dict values) {
    std::vector<Assignment> assignments;
    for (auto [variable, value] : values) {
        const Poly& term = nb::cast<const Poly&>(value);
        if (term.store.size() > 1) throw nb::value_error("a value must be a single term");
        if (auto v = poly.find(variable)) assignments.push_back({*v, &term});
    }
    std::optional<Poly> result = substituted(poly, assignments);
    return result ? box(std::move(*result)) : nb::none();
}

// Roughly the steps that a composition takes, or infinity if it is not for the kernel.
double composition_steps(const Poly& poly, const std::vector<Assignment>& assignments) {
    constexpr i64 MAX_DEGREE = 32;  // past it, Horner's rule loses to powers and long products
    if (poly.store.real()) return INFINITY;
    const std::vector<Range> ranges = exponent_ranges(poly.store.keys);
    Weights replaced;
    size_t longest = 0;
    for (const auto& [variable, value] : assignments) {
        const Range range = ranges[variable];
        if (value->store.real() || range.low < 0 || range.high > MAX_DEGREE) return INFINITY;
        replaced.push_back({variable, 1});
        longest = std::max(longest, size_t(value->weight()));
    }
    const Buffer<i64> degree = degrees(poly.store.keys, replaced);
    const i64 highest = degree.size() ? *std::max_element(degree.begin(), degree.end()) : 0;
    return poly.weight() * most_terms_of_power(longest + 1, u64(highest)) * double(longest + 1);
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def("relabel", relabel).def("substitute", substitute);
});

}  // namespace

std::optional<Poly> substituted(const Poly& poly, const std::vector<Assignment>& assignments) {
    Buffer<const Poly*> values(poly.count(), nullptr);
    std::vector<Factor> factors;
    bool rational = poly.rational;
    for (const auto& [variable, value] : assignments) {
        const Store& term = value->store;
        if (term.real()) return std::nullopt;
        values[variable] = value;
        rational |= value->rational;
        const Int numerator = term.size() ? term.coeffs.integer(0) : Int(0);
        if (!numerator.is_one() || !term.denominator.is_one())
            factors.push_back({variable, numerator, term.denominator});
    }
    if (poly.store.real() && !factors.empty()) return std::nullopt;
    const std::optional<Store> scaled = unlocked(poly.weight() * double(factors.size()),
                                                 [&] { return scale_variables(poly.store, factors); });
    if (!scaled) return std::nullopt;

    std::vector<NamedMove> moves;
    moves.reserve(poly.count());
    for (u32 v = 0; v < poly.count(); v++) {
        const Poly* value = values[v];
        if (!value) moves.push_back({v, poly.name(v), 1});
        if (!value || !value->store.size()) continue;
        value->store.layout().decode(value->store.keys[0],
                                     [&](u32 to, i64 e) { moves.push_back({v, value->name(to), e}); });
    }
    Poly result = moved(poly, *scaled, moves);
    result.rational = rational;
    return result;
}

std::optional<Poly> composed(const Poly& poly, const std::vector<Assignment>& assignments) {
    constexpr double MAX_STEPS = 1e8;
    const double steps = composition_steps(poly, assignments);
    if (steps > MAX_STEPS) return std::nullopt;
    std::vector<const Poly*> polys{&poly};
    for (const Assignment& assignment : assignments) polys.push_back(assignment.value);
    const Union all(polys);
    std::vector<Outcome> outcomes;
    for (u32 v = 0; v < poly.count(); v++) outcomes.push_back({all.operands[0].position(v), {}});
    for (size_t k = 0; k < assignments.size(); k++)
        outcomes[assignments[k].variable].value = all.operands[k + 1];
    return narrowed(all.result(unlocked(steps, [&] { return compose(poly.store, outcomes, all.count()); })));
}

}  // namespace mvp
