// Prepares the operands of a product, and hands them to the algorithm that should be quickest.
#include "products/schedule.hpp"

namespace mvp {
namespace {

// Costs, as in plan.hpp.
constexpr double GRID_SETUP = 5000;       // then one more for each exponent, and:
constexpr double GRID_PER_INPUT = 6;      // for each term of an operand
constexpr double GRADED_PER_INPUT = 40;   // for the reading that comes before its estimate
constexpr double TABLE_MISS = 150;        // for a term of a truncated scatter that outgrows the cache
constexpr double WORTH_REPLANNING = 2e5;  // a truncated product as a full one

// Up to so many pairs, planning would take longer than the product.
constexpr double MAX_LINE_PAIRS = 3000, MAX_MERGE_PAIRS = 200;

// Asks the algorithms for their plans, and keeps the cheapest. The questions that take longer to
// answer come later, and are not put once a plan is cheaper than the asking.
class Choice {
  public:
    Forecast forecast;
    Method method = Method::automatic;
    Plan plan;

    Choice(const Product& product, Method wanted) : forecast(product), wanted_(wanted) {
        if (is_graded_quick()) return;

        offer(Method::merge, plan_merge);
        if (method == Method::merge && is_merge_enough()) return;

        forecast.estimate_terms();
        require_memory_for_terms();
        offer(Method::sorting, plan_sorting);
        offer(Method::scatter, plan_scatter);
        if (plan.cost < grid_cost() + forecast.pairs * forecast.arithmetic / 8) return;

        grid_ = Grid::of_product(product.a, product.b, product.rules);
        if (!grid_) return;
        // The estimate errs on the low side, most of all for the operands that suit a grid.
        forecast.terms = std::min({2 * forecast.terms, forecast.pairs, double(grid_->cells)});
        const std::vector<Chunking> options = chunkings(forecast, *grid_);
        offer(Method::kronecker, plan_kronecker, *grid_);
        offer(Method::chunks, plan_chunks, options);
        offer(Method::rows, plan_rows, options);
        offer(Method::residues, plan_residues, options);
    }

    void run(Store& out) const {
        if (!plan.run) throw NotApplicable();
        if (forecast.product.rules.empty()) reserve(out);
        plan.run(out);
    }

  private:
    template <class Planner, class... Arguments>
    void offer(Method name, Planner planner, const Arguments&... arguments) {
        if (wanted_ != Method::automatic && wanted_ != name) return;
        Plan offered = planner(forecast, arguments...);
        if (!(offered.cost < plan.cost)) return;
        plan = std::move(offered);
        method = name;
    }

    double grid_cost() const {
        const Product& product = forecast.product;
        return GRID_SETUP + product.inputs() * (GRID_PER_INPUT + product.layout().variables);
    }

    bool is_merge_enough() const {
        const double by_grid = grid_cost() + forecast.pairs * (forecast.arithmetic + 3);
        return forecast.product.rows().size() < 4 || plan.cost < by_grid;
    }

    // The graded method must read the terms to know its cost, which does not pay with few pairs to
    // a term. Having read them, it runs if it beats what chunks take at best.
    bool is_graded_quick() {
        const double inputs = forecast.product.inputs();
        if (wanted_ == Method::automatic && forecast.pairs <= 4 * inputs + 4000) return false;
        offer(Method::graded, plan_graded);
        return plan.cost < 2 * forecast.pairs + GRADED_PER_INPUT * inputs;
    }

    void require_memory_for_terms() const {
        const double words = 1 + std::max(1u, forecast.product.layout().words);
        if (forecast.product.rules.empty() && forecast.terms > 1e6)
            require_memory(forecast.terms * words * 4);
    }

    // Growing by steps would copy the terms, and touch twice the memory.
    void reserve(Store& out) const {
        const Product& product = forecast.product;
        const double terms =
            method == Method::merge ? product.pairs() : std::min(product.pairs(), 1.5 * forecast.terms);
        const double limbs =
            product.bits < 63 ? 0 : product.a.coeffs.mean_limbs() + product.b.coeffs.mean_limbs();
        const double bytes = 8 * terms * (std::max(1u, out.layout().words) + limbs);
        if (8 * bytes > double(settings.memory)) return;
        out.reserve(size_t(terms));
        out.coeffs.pool.reserve(size_t(terms * limbs));
    }

    const Method wanted_;
    std::optional<Grid> grid_;
};

// Under a loose bound, a method for full products may be quicker than any that skips pairs: one
// long product does not go by pairs at all. Does nothing, and says so, unless that is the case.
bool cut_from_full(const Choice& rival, Store& out) {
    const Product& bounded = rival.forecast.product;
    if (rival.plan.cost < WORTH_REPLANNING || rival.forecast.share < 0.01) return false;
    const Rules none;
    const Degrees ungraded;
    const Product product{bounded.a, bounded.b, none, ungraded, ungraded, bounded.bits};
    try {
        const Choice choice(product, Method::automatic);
        const double terms = choice.forecast.terms;
        const bool rival_misses = rival.method == Method::scatter && terms > 1e5;
        const double rival_cost =
            rival.plan.cost + (rival_misses ? TABLE_MISS * rival.forecast.share * terms : 0);
        // Writing the result and cutting it takes about a nanosecond a byte.
        const double bytes = terms * (8.0 * double(1 + product.key_length()) + double(product.bits) / 8);
        if (1.5 * (choice.plan.cost + bytes) > rival_cost || 16 * bytes > double(settings.memory))
            return false;
        Store full = out.blank();
        choice.run(full);
        out = select(full, bounded.rules);
        return true;
    } catch (const std::bad_alloc&) {
    } catch (const FloatOverflow&) {  // perhaps in a term that is not wanted
    }
    return false;
}

// Does a small product without planning, or says that it is not one.
bool multiply_if_small(const Product& product, Store& out) {
    if (!product.rules.empty()) return false;
    if (product.rows().size() == 1) {
        multiply_by_term(product, out);
        return true;
    }
    if (product.pairs() <= MAX_LINE_PAIRS && product.bits <= 127 && multiply_on_line(product, out))
        return true;
    if (product.pairs() > MAX_MERGE_PAIRS || product.rows().size() > MAX_MERGE_ROWS) return false;
    out.reserve(product.a.size() * product.b.size());
    multiply_by_merge(product, out);
    return true;
}

void run(const Product& product, Method wanted, Store& out) {
    if (wanted == Method::automatic && multiply_if_small(product, out)) return;
    if (wanted == Method::line && multiply_on_line(product, out)) return;
    const Choice choice(product, wanted);
    const bool may_cut =
        wanted == Method::automatic && !product.rules.empty() && choice.method != Method::graded;
    if (!may_cut || !cut_from_full(choice, out)) choice.run(out);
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

// The dense algorithms give every coefficient the length of the longest. So if a few of a's are far
// longer than the rest, they are multiplied apart. Otherwise this gives nothing.
std::optional<Store> multiply_outliers_apart(const Store& a, const Store& b, const Rules& rules) {
    if (a.coeffs.pool.empty()) return std::nullopt;
    const size_t usual = size_t(4 * a.coeffs.mean_limbs());
    Buffer<unsigned char> chosen(a.size());
    for (size_t i = 0; i < a.size(); i++) chosen[i] = a.coeffs.integer(i).size > usual;
    const size_t count = std::count(chosen.begin(), chosen.end(), 1);
    if (!count || count * 32 >= a.size()) return std::nullopt;

    const u32 variables = a.layout().variables;
    auto chosen_times_b = [&] {
        const Store part = select(a, chosen.data());
        return multiply({&part, nullptr}, {&b, nullptr}, variables, rules, false);
    };
    const Store outliers = chosen_times_b();
    for (unsigned char& flag : chosen) flag = !flag;
    const Store others = chosen_times_b();
    return add({&outliers, nullptr}, {&others, nullptr}, variables, false);
}

}  // namespace

Store multiply(const Operand& left, const Operand& right, u32 variables, const Rules& rules, bool commute,
               Method method) {
    const bool real = left.store->real() || right.store->real();
    if (!left.store->size() || !right.store->size()) return Store(Layout::packed(variables, 0), real, 0);
    if (std::max(left.store->size(), right.store->size()) >> 32)
        throw TooLarge("a factor has more than 2^32 terms");
    const Operand both[] = {left, right};
    const auto [layout, reach] = common_layout(both, 2, variables, true);
    Store a = align(left, layout, real), b = align(right, layout, real), out(layout, real, reach);
    if (real && commute && !comes_first(a, b)) std::swap(a, b);

    Bounds bounds;
    if (!rules.empty() && a.size() && b.size()) bounds = prune(a, b, rules);
    if (!a.size() || !b.size()) return out;

    const size_t shorter = std::min(a.size(), b.size());
    if (method == Method::automatic && shorter > 256) {
        if (std::optional<Store> total = multiply_outliers_apart(a, b, bounds.rules))
            return std::move(*total);
        if (std::optional<Store> total = multiply_outliers_apart(b, a, bounds.rules))
            return std::move(*total);
    }
    run({a, b, bounds.rules, bounds.a, bounds.b, real ? 0 : product_bits(a, b)}, method, out);
    if (!a.denominator.is_one() || !b.denominator.is_one()) out.denominator = a.denominator * b.denominator;
    return finished(std::move(out));
}

}  // namespace mvp
