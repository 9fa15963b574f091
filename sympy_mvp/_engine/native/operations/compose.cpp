// Horner's rule, for one replaced variable after another.
//
// A value may hold a variable that is replaced too, so those are first renamed, and put before all
// others. To put x + y for x and x for y in x^2 + y, it is written a^2 + b. Then a goes, which
// leaves (x + y)^2 + b, and then b. The first variable's powers are runs of the sorted terms.
#include "operations/compose.hpp"

#include "operations/substitute.hpp"
#include "products/multiply.hpp"

namespace mvp {
namespace {

// The coefficient of each power of the first variable, from 0 up, among the other variables.
std::vector<Store> by_first_variable(const Store& store) {
    const u32 others = store.layout().variables - 1;
    const Layout layout = Layout::choose(others, store.reach, typical_entries(store));
    const Buffer<i64> exponents = degrees(store.keys, {{0, 1}});
    std::vector<Store> parts;
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        while (parts.size() <= size_t(exponents[i])) parts.emplace_back(layout, false, store.reach);
        parts.back().coeffs.push_from(store.coeffs, i);
        parts.back().keys.encode([&](auto put) {
            store.layout().decode(store.keys[i], [&](u32 v, i64 e) {
                if (v) put(v - 1, e);
            });
        });
        pulse.tick(32);
    }
    return parts;
}

// Replaces the first variable. The value is among the others.
Store replace_first(const Store& store, const Operand& value) {
    const u32 others = store.layout().variables - 1;
    std::vector<Store> parts = by_first_variable(store);
    if (parts.empty()) return Store(Layout::packed(others, 0), false, 0);
    Store result = std::move(parts.back());
    for (size_t k = parts.size() - 1; k > 0; k--) {
        result = multiply({&result, nullptr}, value, others, {}, false);
        if (parts[k - 1].size()) result = add({&result, nullptr}, {&parts[k - 1], nullptr}, others, false);
    }
    if (!store.denominator.is_one()) result.denominator = result.denominator * store.denominator;
    return finished(std::move(result));
}

}  // namespace

Store compose(const Store& store, const std::vector<Outcome>& outcomes, u32 variables) {
    std::vector<Operand> values;
    for (const Outcome& outcome : outcomes)
        if (outcome.value.store) values.push_back(outcome.value);
    u32 waiting = u32(values.size()), renamed = 0;
    std::vector<Move> moves;
    for (u32 v = 0; v < outcomes.size(); v++)
        moves.push_back({v, {outcomes[v].value.store ? renamed++ : waiting + outcomes[v].position, 1}});
    Store result = move_variables(store, moves, waiting + variables);

    std::vector<u32> positions;
    for (const Operand& value : values) {
        waiting--;
        positions.resize(value.store->layout().variables);
        for (u32 v = 0; v < positions.size(); v++) positions[v] = waiting + value.position(v);
        result = replace_first(result, {value.store, positions.data()});
    }
    return result;
}

}  // namespace mvp
