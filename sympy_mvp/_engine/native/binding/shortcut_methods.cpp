// Shortcuts for the methods of Mvp that take variables.
#include <cmath>

#include "binding/arithmetic.hpp"
#include "binding/shortcut.hpp"
#include "binding/substitution.hpp"
#include "operations/evaluate.hpp"
#include "operations/substitute.hpp"

namespace mvp {
namespace {

// A variable, by position, and what a call gives for it.
struct Given {
    u32 variable;
    PyObject* value;
};

// Collects the values given for variables that the polynomial has.
class Givens {
  public:
    Buffer<Given> items;
    bool lacks_some = false;

    explicit Givens(const Poly& poly) : poly_(poly) {}

    // Each tells whether the arguments were simple, with no variable twice.
    bool add(PyObject* key, PyObject* value) {
        const std::optional<u32> variable = position_of(key, poly_);
        if (!variable) return false;
        if (*variable == ABSENT) {
            lacks_some = true;
            std::optional<Poly> scratch;
            return bool(operand_in(value, poly_, scratch));  // an array would still shape the result
        }
        if (has(*variable)) return false;
        is_given_[*variable] = true;
        items.push({*variable, value});
        return true;
    }
    bool add_all(PyObject* mapping) {
        if (!PyDict_CheckExact(mapping)) return false;
        // Reading a key may run Python, so the values are held by a copy that nothing else can change.
        held_ = checked(PyDict_Copy(mapping));
        PyObject *key, *value;
        for (Py_ssize_t next = 0; PyDict_Next(held_.ptr(), &next, &key, &value);)
            if (!add(key, value)) return false;
        return true;
    }
    bool has(u32 variable) const { return is_given_[variable]; }

  private:
    const Poly& poly_;
    Buffer<bool> is_given_{poly_.count(), false};
    nb::object held_;
};

// The givens as polynomials that need no conversion to the polynomial's domain.
class Values {
  public:
    std::vector<Assignment> assignments;
    bool has_sums = false;

    bool read(const Value& self, const Buffer<Given>& givens) {
        scratch_.resize(givens.size());
        assignments.reserve(givens.size());
        for (size_t k = 0; k < givens.size(); k++) {
            const Value value = operand_in(givens[k].value, *self.poly, scratch_[k]);
            if (!value || wider(self, value) != &self) return false;
            if (!has_simple_variables(*value.poly)) return false;
            has_sums |= value.poly->store.size() > 1;
            assignments.push_back({givens[k].variable, value.poly});
        }
        return true;
    }
    // Calls visit(name) for each variable that the k-th value has.
    template <class F>
    void for_each_variable(size_t k, F&& visit) const {
        const Poly& value = *assignments[k].value;
        const std::vector<Range> ranges = exponent_ranges(value.store.keys);
        for (u32 v = 0; v < value.count(); v++)
            if (ranges[v].reach()) visit(value.name(v));
    }

  private:
    std::vector<std::optional<Poly>> scratch_;
};

// In order and all at once are the same, unless a value brings in a variable that has a value.
bool order_matters(const Poly& poly, const Givens& givens, const Values& values) {
    bool matters = false;
    for (size_t k = 0; k < values.assignments.size(); k++) {
        values.for_each_variable(k, [&](PyObject* name) {
            const std::optional<u32> own = poly.find(name);
            matters |= own ? *own != values.assignments[k].variable && givens.has(*own) : givens.lacks_some;
        });
    }
    return matters;
}

nb::object subs(const Value& self, const Call& call) {
    const Poly& poly = *self.poly;
    if (!has_simple_variables(poly) || call.positional > 2) return {};
    Givens givens(poly);
    if (call.positional == 1 && !givens.add_all(call.arguments[0])) return {};
    if (call.positional == 2 && !givens.add(call.arguments[0], call.arguments[1])) return {};
    bool simultaneous = false;
    for (size_t k = 0; k < call.keyword_count(); k++) {
        PyObject *name = call.keyword(k), *value = call.keyword_value(k);
        if (PyUnicode_CompareWithASCIIString(name, "upto") == 0) return {};
        if (PyUnicode_CompareWithASCIIString(name, "simultaneous") == 0) {
            if (!PyBool_Check(value)) return {};
            simultaneous = value == Py_True;
        } else if (!givens.add(name, value)) {
            return {};
        }
    }
    Values values;
    if (!values.read(self, givens.items)) return {};
    if (!simultaneous && order_matters(poly, givens, values)) return {};
    if (self.code && has_negative_powers(poly.store.keys)) return {};  // an inverse may leave the domain
    std::optional<Poly> result = (values.has_sums ? composed : substituted)(poly, values.assignments);
    return result ? self.after_product(std::move(*result)) : nb::object();
}

nb::object float_value(const Poly& poly, const Values& values) {
    Buffer<double> point(poly.count(), 1.0);
    for (const auto& [variable, value] : values.assignments) {
        const Store& number = value->store;
        if (!number.size())
            point[variable] = 0;
        else if (number.real())
            point[variable] = number.coeffs.floating(0);
        else
            point[variable] = ratio(number.coeffs.integer(0), number.denominator);
    }
    const bool has_zero = std::count(point.begin(), point.end(), 0.0);
    if (has_zero && has_negative_powers(poly.store.keys)) return {};
    std::vector<const double*> columns;
    for (const double& value : point) columns.push_back(&value);
    const double result = unlocked(poly.weight(), [&] {
        double value;
        evaluate(poly.store, columns, std::vector<size_t>(poly.count(), 0), &value, 1);
        return value;
    });
    if (!std::isfinite(result)) return {};
    return nb::float_(result);
}

// Nothing unless the values are small ints, and all the arithmetic fits a word.
std::optional<i64> word_value(const Poly& poly, const Givens& givens) {
    Buffer<i64> point(poly.count(), 1);
    for (const auto& [variable, value] : givens.items) {
        const std::optional<i64> number = small_integer(value);
        if (!number) return std::nullopt;
        point[variable] = *number;
    }
    return unlocked(poly.weight(), [&] { return evaluate_in_words(poly.store, point.data()); });
}

// Takes positional values for the variables that occur, in order.
bool add_in_order(const Poly& poly, const Call& call, Givens& givens) {
    const std::vector<Range> ranges = exponent_ranges(poly.store.keys);
    for (u32 v = 0; v < poly.count(); v++) {
        if (!ranges[v].reach()) continue;
        if (givens.items.size() == call.positional) return false;
        givens.items.push({v, call.arguments[givens.items.size()]});
    }
    return givens.items.size() == call.positional;
}

bool covers_variables(const Poly& poly, const Givens& givens) {
    if (givens.items.size() == poly.count()) return true;
    const std::vector<Range> ranges = exponent_ranges(poly.store.keys);
    for (u32 v = 0; v < poly.count(); v++)
        if (ranges[v].reach() && !givens.has(v)) return false;
    return true;
}

bool read_point(const Poly& poly, const Call& call, Givens& givens) {
    const bool is_mapping = call.positional == 1 && PyDict_CheckExact(call.arguments[0]);
    if (call.positional && !is_mapping) return !call.keyword_count() && add_in_order(poly, call, givens);
    if (is_mapping && !givens.add_all(call.arguments[0])) return false;
    for (size_t k = 0; k < call.keyword_count(); k++)
        if (!givens.add(call.keyword(k), call.keyword_value(k))) return false;
    return covers_variables(poly, givens);
}

nb::object residue_at(const Value& self, const Givens& givens) {
    Values values;
    if (!values.read(self, givens.items) || has_negative_powers(self.poly->store.keys)) return {};
    for (const Assignment& assignment : values.assignments)
        if (assignment.value->store.reach) return {};
    std::optional<Poly> number = substituted(*self.poly, values.assignments);
    return number ? self.coefficient(self.reduction->after_sum(std::move(*number)).store, 0) : nb::object();
}

nb::object value_at(const Value& self, const Call& call) {
    const Poly& poly = *self.poly;
    if ((self.code && !self.has_residues()) || !has_simple_variables(poly)) return {};
    Givens givens(poly);
    if (!read_point(poly, call, givens)) return {};
    if (self.code) return residue_at(self, givens);
    if (const std::optional<i64> value = word_value(poly, givens)) return host.mpz(*value);
    Values values;
    if (!values.read(self, givens.items) || values.has_sums) return {};
    bool is_float = poly.store.real();
    for (const auto& [variable, value] : values.assignments) {
        if (value->store.reach) return {};
        // A float for a variable that does not occur would leave the result exact.
        if (value->store.real() && !is_float && !exponent_ranges(poly.store.keys)[variable].reach())
            return {};
        is_float |= value->store.real();
    }
    if (is_float) return float_value(poly, values);
    const std::optional<Poly> number = substituted(poly, values.assignments);
    return number ? box_coefficient(number->store, 0) : nb::object();
}

nb::object diff(const Value& self, const Call& call) {
    constexpr i64 MAX_ORDER = 16;  // past it, Python checks the size of the result
    const Poly& poly = *self.poly;
    if (!call.positional || call.positional > 2 || call.keyword_count() || !has_simple_variables(poly))
        return {};
    const std::optional<u32> variable = position_of(call.arguments[0], poly);
    const std::optional<i64> order = call.positional == 2 ? small_integer(call.arguments[1]) : 1;
    if (!variable || !order || *order < 1 || *order > MAX_ORDER) return {};
    if (*variable == ABSENT) return self.reduced(narrowed(poly.sibling(finished(poly.store.blank()))));
    Poly result = derivative_of(poly, poly.name(*variable));
    for (i64 k = 1; k < *order; k++) result = derivative_of(result, poly.name(*variable));
    return self.after_sum(std::move(result));
}

// The monomial's entries among the polynomial's variables, ascending, with ABSENT for any it lacks.
bool read_monomial(PyObject* object, const Value& self, Buffer<Entry>& entries) {
    const Poly& poly = *self.poly;
    if (PyDict_CheckExact(object)) {
        Givens givens(poly);
        if (!givens.add_all(object) || givens.lacks_some) return false;
        for (const auto& [variable, value] : givens.items) {
            const std::optional<i64> exponent = small_integer(value);
            if (!exponent) return false;
            entries.push({variable, *exponent});
        }
        entries.resize(size_t(combine_entries(entries.begin(), entries.end()) - entries.begin()));
        return true;
    }
    std::optional<Poly> scratch;
    const Value value = operand_in(object, poly, scratch);
    const bool is_plain = value && (value.is_rational() || (value.code == self.code && self.has_residues()));
    if (!is_plain || !has_simple_variables(*value.poly)) return false;
    const Store& term = value.poly->store;
    if (term.size() != 1 || term.coeffs.words[0] != 1 || !term.denominator.is_one()) return false;
    term.layout().decode(term.keys[0], [&](u32 v, i64 e) {
        entries.push({poly.find(value.poly->name(v)).value_or(ABSENT), e});
    });
    return true;
}

nb::object coefficient_of(const Value& self, const Buffer<Entry>& monomial) {
    if (self.code && !self.has_residues()) return {};
    const Store& store = self.poly->store;
    auto is_absent = [](const Entry& entry) { return entry.variable == ABSENT; };
    const bool can_occur = std::none_of(monomial.begin(), monomial.end(), is_absent);
    return self.coefficient(store, can_occur ? index_of(store, monomial) : store.size());
}

nb::object coeff_monomial(const Value& self, const Call& call) {
    Buffer<Entry> monomial;
    if (!call.has(1) || !has_simple_variables(*self.poly)) return {};
    if (!read_monomial(call.arguments[0], self, monomial)) return {};
    return coefficient_of(self, monomial);
}

nb::object constant(const Value& self, const Call& call) {
    return call.has(0) ? coefficient_of(self, {}) : nb::object();
}

nb::object degree(const Value& self, const Call& call) {
    const Poly& poly = *self.poly;
    if (!call.has(1) || !poly.store.size() || !has_simple_variables(poly)) return {};
    const std::optional<u32> variable = position_of(call.arguments[0], poly);
    if (!variable) return {};
    PyObject* range = nullptr;
    if (*variable != ABSENT) range = PyDict_GetItem(ranges_of(poly).ptr(), poly.name(*variable));
    return range ? nb::borrow(PyTuple_GET_ITEM(range, 1)) : nb::int_(0);
}

const Shortcuts shortcuts({{"subs", subs},
                           {"__call__", value_at},
                           {"diff", diff},
                           {"coeff_monomial", coeff_monomial},
                           {"constant", constant},
                           {"degree", degree}});

}  // namespace
}  // namespace mvp
