// The algorithms, as the dispatcher sees them: each says what it would cost, and how to run it.
//
// Costs are in nanoseconds on one core of an AMD EPYC with AVX2; only their ratios matter. Each
// algorithm's file names its own. To measure them again, run `python -m benchmarks --methods`,
// which prints every algorithm's time on many shapes. Take the shapes in which the named quantity
// outweighs the rest, and divide. The last column shows where the choice goes wrong.
#pragma once

#include <cmath>

#include "products/product.hpp"

namespace mvp {

struct Plan {
    double cost = INFINITY;  // if the algorithm cannot do the product
    std::function<void(Store& out)> run;
};

// What all estimates start from.
struct Forecast {
    const Product& product;
    double share;       // of the pairs that obey the rules
    double pairs;       // that obey the rules
    double arithmetic;  // the cost of adding one product of coefficients to a sum
    double sum_bytes;   // of one such sum
    double terms = 0;   // in the result, once estimate_terms() has been called

    explicit Forecast(const Product& product);
    void estimate_terms();
};

// About what share of the pairs of items obey the rules, were the rules independent.
double share_within(const Degrees& a, const Degrees& b, const Rules& rules);

// These need no plan. The second does nothing, and says so, unless it applies.
void multiply_by_term(const Product& product, Store& out);
bool multiply_on_line(const Product& product, Store& out);
constexpr size_t MAX_MERGE_ROWS = 8;
void multiply_by_merge(const Product& product, Store& out);

// A plan refers to its arguments, which must outlive it.
class Grid;
struct Chunking;
Plan plan_merge(const Forecast& forecast);
Plan plan_sorting(const Forecast& forecast);
Plan plan_scatter(const Forecast& forecast);
Plan plan_graded(const Forecast& forecast);
Plan plan_kronecker(const Forecast& forecast, const Grid& grid);
Plan plan_chunks(const Forecast& forecast, const std::vector<Chunking>& options);
Plan plan_rows(const Forecast& forecast, const std::vector<Chunking>& options);
Plan plan_residues(const Forecast& forecast, const std::vector<Chunking>& options);

}  // namespace mvp
