// Long division of integer polynomials in one layout: the loops behind divide.hpp.
#pragma once

#include "operations/divide.hpp"

namespace mvp {

struct LongDivision {
    const Store &a, &b;  // not empty, with denominator 1
    const Int& modulus;
    // The exponents that the quotient may have. The layout must hold those of a, those of b times
    // anything in the box, and the difference of any two of these.
    const std::vector<Range>& box;
    bool exact;  // no remainder is allowed, and no fraction
};

enum class Outcome {
    done,
    inexact,
    overflow,  // with a remainder: the quotient leaves the box at its upper end
    doubtful,  // the quotient alone: it has outgrown the dividend, as an inexact one does
};

// Fills the blank quotient and remainder. Both get the same denominator, not in lowest terms.
Outcome divide_in_one_pass(const LongDivision& task, Division& out);
// Fills the quotient alone, which takes far fewer pairs. It does not see whether anything is left.
Outcome find_quotient(const LongDivision& task, Division& out);

// For long dense operands and no modulus: a guess at an exact quotient, which the caller must check.
// It has no exponent larger in magnitude than `reach`. Nothing, where long division is the quicker.
std::optional<Store> guess_dense_quotient(const LongDivision& task, i64 reach);

}  // namespace mvp
