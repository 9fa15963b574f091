// A polynomial: sorted keys, their nonzero coefficients, and one denominator for all of them.
// Variables are positions here; the binding knows their names.
#pragma once

#include "store/coefficients.hpp"
#include "store/monomials.hpp"

namespace mvp {

struct Store {
    Monomials keys;  // ascending and distinct
    Coefficients coeffs;
    Integer denominator;  // positive, and coprime to the coefficients' content
    i64 reach = 0;        // no exponent is larger in magnitude; not always tight

    Store() = default;
    Store(const Layout& layout, bool real, i64 bound) : keys(layout), reach(bound) { coeffs.real = real; }

    size_t size() const { return coeffs.size(); }
    bool real() const { return coeffs.real; }
    const Layout& layout() const { return keys.layout; }
    size_t bytes() const {
        return keys.words.bytes() + keys.starts.bytes() + coeffs.words.bytes() + coeffs.pool.bytes();
    }

    // No terms, and otherwise the same.
    Store blank() const {
        Store empty(layout(), real(), reach);
        if (!denominator.is_one()) empty.denominator = denominator;
        return empty;
    }
    // These keys, borrowed, with other coefficients.
    Store with(Coefficients&& others) const {
        Store alias = blank();
        alias.keys = keys.borrow();
        alias.coeffs = std::move(others);
        return alias;
    }
    void reserve(size_t terms) {
        coeffs.words.reserve(terms);
        if (layout().listed())
            keys.starts.reserve(terms);
        else
            keys.words.reserve(terms * layout().words);
    }
    void push_from(const Store& from, size_t i) {
        keys.push_from(from.keys, i);
        coeffs.push_from(from.coeffs, i);
    }
    void append(const Store& more) {
        keys.append(more.keys);
        coeffs.append(more.coeffs);
    }
    void clear() {
        keys.clear();
        coeffs.words.clear();
        coeffs.pool.clear();
    }
    void trim() {
        keys.words.trim();
        keys.starts.trim();
        coeffs.words.trim();
        coeffs.pool.trim();
    }
};

// A store among the variables of a result: its variable v is the result's positions[v].
// The positions ascend, so the terms stay sorted. Null means that they are the same variables.
struct Operand {
    const Store* store;
    const u32* positions;

    u32 position(u32 variable) const { return positions ? positions[variable] : variable; }
};

// --- align.cpp: bringing operands to one layout
size_t typical_entries(const Store& store);
i64 exact_reach(const Store& store);
void append_keys(Monomials& out, const Operand& from);
// The operand in `layout`, as floats if `real`. It borrows what it can from the operand.
Store align(const Operand& from, const Layout& layout, bool real);
// A layout for `count` operands, or for their product, and a bound on the exponents in it.
std::pair<Layout, i64> common_layout(const Operand* operands, size_t count, u32 variables, bool product);

// --- scale.cpp: work on the coefficients alone
Coefficients scaled(const Coefficients& coeffs, const Int& factor);
Coefficients divided(const Coefficients& coeffs, const Int& divisor);
// The gcd of `start` and all coefficients.
Integer content(const Coefficients& coeffs, const Int& start);
// Cancels what the denominator shares with all coefficients, and gives back unused memory.
Store finished(Store&& store);
Store to_floats(const Store& store);

// --- add.cpp
// Sorts terms and adds up those with the same key, in the order given.
Store collected(Store&& terms);
Store add(const Operand& a, const Operand& b, u32 variables, bool subtract);
Store sum(const std::vector<Operand>& operands, u32 variables);
bool equal(const Operand& a, const Operand& b, u32 variables);

// --- select.cpp
Store select(const Store& store, const unsigned char* keep);
Store select(const Store& store, const Rules& rules);
std::vector<std::pair<i64, Store>> grade(const Store& store, const Weights& weights);
// Groups terms by their powers of the chosen variables; group i had the monomial heads[i].
std::vector<Store> split(const Store& store, const std::vector<bool>& chosen, Monomials& heads);

}  // namespace mvp
