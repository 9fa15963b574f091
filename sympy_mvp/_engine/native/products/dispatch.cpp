// Prepares the operands of a product, and hands them to the algorithm that suits.
#include "products/plan.hpp"

namespace mvp {
namespace {

void run_plan(const Product& product, const Plan& plan, const std::optional<Grid>& grid, Store& out) {
    // Growing by steps would copy the terms, and touch twice the memory.
    const double room = std::min(product.pairs(), 1.5 * plan.terms);
    const double limbs =
        product.bits < 63 ? 0 : product.a.coeffs.mean_limbs() + product.b.coeffs.mean_limbs();
    if (product.rules.empty() &&
        room * 64 * (std::max(1u, out.layout().words) + limbs) < double(settings.memory))
        out.reserve(size_t(room)), out.coeffs.pool.reserve(size_t(room * limbs));
    switch (plan.method) {
        case Method::merge: return multiply_by_merge(product, out);
        case Method::scatter: return multiply_by_scatter(product, plan.distinct, out);
        case Method::chunks: return multiply_by_chunks(product, *grid, plan.span, plan.cost, out);
        case Method::rows: return multiply_by_rows(product, *grid, plan.span, plan.cost, out);
        case Method::residues:
            return multiply_by_residues(product, *grid, plan.span, plan.tiled, plan.cost, out);
        case Method::kronecker: return multiply_by_kronecker(product, *grid, out);
        case Method::line:
        case Method::graded:
        case Method::automatic: throw NotApplicable();
    }
}

// Under a loose bound, a method for full products may be quicker than any that skips pairs: one
// long product does not go by pairs at all. Does nothing, and says so, unless that is the case.
bool cut_from_full(const Product& bounded, const Plan& rival, double share, Store& out) {
    if (rival.cost < 2e5 || share < 0.01) return false;
    const Rules none;
    const Degrees ungraded;
    const Product product{bounded.a, bounded.b, none, ungraded, ungraded, bounded.bits};
    try {
        std::optional<Grid> grid;
        const Plan plan = plan_product(product, Method::automatic, 1, grid);
        // A truncated scatter keeps all its terms in one table, which misses the cache.
        const double misses =
            rival.method == Method::scatter && plan.terms > 1e5 ? 150 * share * plan.terms : 0;
        const double bytes = plan.terms * (8.0 * double(1 + product.key_length()) + double(product.bits) / 8);
        if (1.5 * (plan.cost + bytes) > rival.cost + misses || 16 * bytes > double(settings.memory))
            return false;
        Store full = out.blank();
        run_plan(product, plan, grid, full);
        out = select(full, bounded.rules);
        return true;
    } catch (const std::bad_alloc&) {
    } catch (const FloatOverflow&) {  // perhaps in a term that is not wanted
    }
    return false;
}

// The graded method must read the terms to know its cost, so it is offered what chunks take at
// best. With few pairs to a term, that reading would not pay.
double graded_budget(const Product& product, Method wanted, double share) {
    if (wanted != Method::automatic) return wanted == Method::graded ? 1e10 : 0;
    const double inputs = double(product.a.size() + product.b.size()), pairs = share * product.pairs();
    return pairs > 4 * inputs + 4000 ? pairs * 2 + inputs * 40 : 0;
}

void run(const Product& product, Method wanted, Store& out) {
    // Below these sizes, planning would take longer than the product.
    const bool is_short = product.pairs() <= 3000 && product.bits <= 127 && product.rows().size() > 1;
    if ((wanted == Method::automatic ? is_short : wanted == Method::line) && multiply_on_line(product, out))
        return;
    if (wanted == Method::automatic && product.rules.empty() && product.rows().size() <= MAX_MERGE_ROWS &&
        product.pairs() <= 200)
        return multiply_by_merge(product, out);
    std::optional<Grid> grid;
    const double share = share_within(product.a_degrees, product.b_degrees, product.rules);
    const double budget = graded_budget(product, wanted, share);
    if (budget && multiply_graded(product, budget, out)) return;
    const Plan plan = plan_product(product, wanted, share, grid);
    const bool is_free = wanted == Method::automatic && !product.rules.empty();
    if (!is_free || !cut_from_full(product, plan, share, out)) run_plan(product, plan, grid, out);
}

// Drops the terms that are in no pair that obeys the rules, and the rules that all pairs obey.
// Leaves the degrees of the remaining terms under the remaining rules.
Rules prune(Store& a, Store& b, const Rules& rules, Degrees (&degree)[2]) {
    Rules binding;
    Buffer<unsigned char> keep[2] = {{a.size(), 1}, {b.size(), 1}};
    for (const Rule& rule : rules) {
        for (int side : {0, 1}) degree[side] = {1, degrees((side ? b : a).keys, rule.weights)};
        const Range range[2] = {degree[0].range(0), degree[1].range(0)};
        if (range[0].high + range[1].high <= rule.limit) continue;
        binding.push_back(rule);
        for (int side : {0, 1}) {
            const i64 most = rule.limit - range[1 - side].low;
            for (size_t i = 0; range[side].high > most && i < keep[side].size(); i++)
                keep[side][i] &= degree[side].values[i] <= most;
        }
    }
    for (int side : {0, 1}) {
        Store& store = side ? b : a;
        const bool shrinks = std::count(keep[side].begin(), keep[side].end(), 0);
        if (shrinks) store = select(store, keep[side].data());
        if (shrinks || rules.size() > 1 || binding.empty()) degree[side] = degrees(store.keys, binding);
    }
    return binding;
}

// An order on aligned float polynomials that depends on their values alone: the longer first.
bool comes_first(const Store& a, const Store& b) {
    if (a.size() != b.size()) return a.size() > b.size();
    return with_keys(a.layout(), [&](auto keys) {
        for (size_t i = 0; i < a.size(); i++) {
            if (int order = keys.compare(a.keys[i], b.keys[i])) return order < 0;
            if (a.coeffs.words[i] != b.coeffs.words[i]) return a.coeffs.floating(i) < b.coeffs.floating(i);
        }
        return true;
    });
}

// Marks the few coefficients, if any, that are far longer than the rest. The dense algorithms
// would give every coefficient their length.
bool find_outliers(const Store& store, Buffer<unsigned char>& marks) {
    if (store.coeffs.pool.empty()) return false;
    const size_t usual = size_t(4 * store.coeffs.mean_limbs());
    size_t count = 0;
    marks.resize(store.size());
    for (size_t i = 0; i < store.size(); i++) count += marks[i] = store.coeffs.integer(i).size > usual;
    return count && count * 32 < store.size();
}

}  // namespace

Store multiply(const Operand& left, const Operand& right, u32 variables, const Rules& rules, bool commute,
               Method method) {
    const Operand both[] = {left, right};
    const bool real = left.store->real() || right.store->real();
    if (!left.store->size() || !right.store->size()) return Store(Layout::packed(variables, 0), real, 0);
    if (std::max(left.store->size(), right.store->size()) >> 32)
        throw TooLarge("a factor has more than 2^32 terms");
    auto [layout, reach] = common_layout(both, 2, variables, true);
    Store a = align(left, layout, real), b = align(right, layout, real), out(layout, real, reach);
    if (real && commute && !comes_first(a, b)) std::swap(a, b);
    Degrees degree[2];
    const Rules binding = rules.empty() || !a.size() || !b.size() ? Rules() : prune(a, b, rules, degree);
    if (!a.size() || !b.size()) return out;

    if (method == Method::automatic && !real && std::min(a.size(), b.size()) > 256) {
        Buffer<unsigned char> marks;
        for (int side = 0; side < 2; side++, std::swap(a, b)) {
            if (!find_outliers(a, marks)) continue;
            auto part = [&] {
                Store some = select(a, marks.data());
                for (unsigned char& mark : marks) mark = !mark;
                return multiply({&some, nullptr}, {&b, nullptr}, variables, binding, false);
            };
            const Store large = part(), others = part();
            return add({&large, nullptr}, {&others, nullptr}, variables, false);
        }
    }
    run({a, b, binding, degree[0], degree[1], real ? 0 : product_bits(a, b)}, method, out);
    if (!a.denominator.is_one() || !b.denominator.is_one()) out.denominator = a.denominator * b.denominator;
    return finished(std::move(out));
}

}  // namespace mvp
