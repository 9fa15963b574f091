// The recurrence behind quotients and elementary functions of series; _series/recurrence.py
// defines it. With subscripts for homogeneous parts, and z the unknown after y,
//
//     y_k = source_k + (sum over j >= 1 of (per_step j + per_degree d) u_j z_(k-j)) / (divisor d)
//
// where d is k, or 1 if per_step is 0. Every variable has the weight 1.
#pragma once

#include <optional>

#include "store/store.hpp"

namespace mvp {

struct Unknown {
    Operand source;
    double per_step, per_degree, divisor;  // whole numbers below 2^31 if the stores are exact

    i64 degree_factor(i64 k) const { return per_step ? k : 1; }
    double weight(i64 j, i64 k) const { return per_step * double(j) + per_degree * double(degree_factor(k)); }
    double scale(i64 k) const { return 1 / (divisor * double(degree_factor(k))); }
};

struct Recurrence {
    Operand u;
    std::vector<Unknown> unknowns;
    u32 variables;
    i64 low, high;   // the degrees to compute; the unknowns have no terms below them
    size_t outputs;  // how many of the unknowns are wanted

    size_t next(size_t unknown) const { return unknown + 1 < unknowns.size() ? unknown + 1 : 0; }
};

// In one variable. The stores are all exact or all floats, and u has no negative powers.
std::vector<Store> solve_on_line(const Recurrence& recurrence);

}  // namespace mvp
