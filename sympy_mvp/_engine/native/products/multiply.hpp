// The product of two polynomials. dispatch.cpp chooses among the algorithms of this folder.
#pragma once

#include "store/store.hpp"

namespace mvp {

// Tests and benchmarks may ask for one algorithm. If it cannot do the product, NotApplicable is thrown.
enum class Method { automatic, merge, line, sorting, scatter, chunks, rows, graded, residues, kronecker };
constexpr std::pair<const char*, Method> METHODS[] = {
    {"automatic", Method::automatic}, {"merge", Method::merge},     {"line", Method::line},
    {"sorting", Method::sorting},     {"scatter", Method::scatter}, {"chunks", Method::chunks},
    {"rows", Method::rows},           {"graded", Method::graded},   {"residues", Method::residues},
    {"kronecker", Method::kronecker}};

// The terms of a b that obey the rules.
// A float coefficient is summed in ascending order of a's terms, whichever method runs. With
// `commute` the operands are first put in a fixed order, so that a b equals b a bit for bit.
Store multiply(const Operand& a, const Operand& b, u32 variables, const Rules& rules, bool commute,
               Method method = Method::automatic);

}  // namespace mvp
