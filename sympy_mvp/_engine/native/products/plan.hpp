// Which algorithm should do a product, and how.
#pragma once

#include <cmath>

#include "products/grid.hpp"

namespace mvp {

struct Plan {
    Method method = Method::automatic;
    double cost = INFINITY;
    u64 span = 0;
    bool tiled = false;     // for residues
    bool distinct = false;  // for scatter
    double terms = 0;       // about how many the result has
};

// About what share of the pairs of items obey the rules, were the rules independent.
double share_within(const Degrees& a, const Degrees& b, const Rules& rules);

// The cheapest plan, or that for the method wanted, when `share` of the pairs obey the rules.
// It sets up the grid if it gets as far as the methods that need one.
Plan plan_product(const Product& product, Method wanted, double share, std::optional<Grid>& grid);

}  // namespace mvp
