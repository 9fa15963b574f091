// A store with the names of its variables, which is what Python knows as `Store`.
// ../../interface.py documents its methods.
#pragma once

#include <optional>

#include "binding/boxing.hpp"

namespace mvp {

struct Poly {
    Store store;
    nb::tuple variables;        // sorted; may include some that no term has
    bool rational;              // QQ was asked for, so the domain is QQ even with no denominator
    mutable nb::object ranges;  // cached

    u32 count() const { return u32(PyTuple_GET_SIZE(variables.ptr())); }
    PyObject* name(size_t v) const { return PyTuple_GET_ITEM(variables.ptr(), v); }
    // Roughly the steps that one pass over the terms takes.
    double weight() const { return double(store.size() + store.coeffs.pool.size()); }
    // Other terms in the same variables.
    Poly sibling(Store&& other) const { return {std::move(other), variables, rational, {}}; }
    // The position of a variable.
    std::optional<u32> find(nb::handle variable) const;
};

// Two polynomials among the union of their variables.
class Pair {
  public:
    Operand a, b;
    nb::tuple variables;
    u32 count;

    Pair(const Poly& x, const Poly& y);
    Pair(const Pair&) = delete;
    Poly result(Store&& store) const { return {std::move(store), variables, rational_, {}}; }

  private:
    static constexpr u32 FEW = 32;  // positions that need no allocation

    bool rational_;
    u32 few_positions_[FEW];
    Buffer<u32> many_positions_;
};

// Any number of polynomials among the union of their variables.
class Union {
  public:
    std::vector<Operand> operands;
    nb::tuple variables;

    explicit Union(const std::vector<const Poly*>& polys);
    u32 count() const { return u32(variables.size()); }
    Poly result(Store&& store) const { return {std::move(store), variables, rational_, {}}; }

  private:
    bool locate_among(const Poly& widest, const std::vector<const Poly*>& polys);
    void locate_by_sorting(const std::vector<const Poly*>& polys);

    bool rational_ = false;
    Buffer<u32> positions_;
};

// A new Python object for a polynomial. Quicker than nb::cast, which looks the type up.
nb::object box(Poly&& poly);
// The polynomial in a Python object, or null if it is anything else.
inline Poly* poly_in(nb::handle object) {
    return object.type().is(host.store_type) ? nb::inst_ptr<Poly>(object) : nullptr;
}

// A part of a polynomial in many variables should not go on paying for those that it lacks.
Poly narrowed(Poly&& poly);

// The least and greatest exponent of each variable that occurs, as a dict. Computed once.
nb::object ranges_of(const Poly& poly);

// The position among the terms of a monomial, whose variables must ascend; past the last if absent.
size_t index_of(const Store& store, const Buffer<Entry>& monomial);

// Python's weights and rules, by position among these variables.
Weights read_weights(const Poly& among, nb::handle weights);
Rules read_rules(const Poly& among, nb::handle rules);

// Runs a job without the GIL, and rethrows what it throws.
void run_unlocked(const std::function<void()>& job);

// The result of a job of so many steps, which runs without the GIL if that is worth the hand-over.
template <class F>
MVP_INLINE auto unlocked(double steps, F&& job) {
    if (steps < 5000) return job();
    std::optional<decltype(job())> result;
    run_unlocked([&] { result = job(); });
    return std::move(*result);
}

}  // namespace mvp
