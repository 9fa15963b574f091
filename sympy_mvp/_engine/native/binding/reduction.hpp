// What brings a result back to normal form: relations among its variables, then a modulus or a
// precision for its coefficients.
#pragma once

#include "binding/poly.hpp"

namespace mvp {

class Reduction {
  public:
    // v^e is replaced by image(v, e) unless 0 <= e < degrees[v]. A modulus or precision of 0 is none.
    Reduction(nb::dict degrees, nb::object image, nb::handle modulus, size_t precision);

    Int modulus() const { return modulus_; }

    // A sum or a multiple of reduced polynomials already obeys the relations.
    Poly after_sum(Poly&& poly) const;
    Poly after_product(Poly&& poly) const;
    // The same for polynomials that live on. Nothing if the step does not apply.
    std::optional<Poly> with_relations(const Poly& poly) const;
    std::optional<Poly> with_coefficients(const Poly& poly) const;

  private:
    nb::dict degrees_;
    nb::object image_;
    Integer modulus_;
    size_t precision_;
};

}  // namespace mvp
