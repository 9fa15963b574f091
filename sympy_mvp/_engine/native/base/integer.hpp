// Integers of any size, on the GMP library that gmpy2 has already loaded.
#pragma once

#include "base/buffer.hpp"

namespace mvp {

using Limb = u64;
constexpr size_t MAX_LIMBS = (size_t(1) << 25) - 1;

struct Mpz {  // GMP's mpz_t
    int allocated, size;
    Limb* limbs;
};

// The GMP routines in use. They are found at import, so that the build needs no GMP.
// Sizes and bit counts are declared with 64 bits. On Windows some builds of GMP read 32 and some
// 64; the values are below 2^31 and travel in registers or 8-byte slots, so both read them right.
struct Gmp {
    Limb (*n_mul)(Limb*, const Limb*, i64, const Limb*, i64);
    void (*n_sqr)(Limb*, const Limb*, i64);
    Limb (*n_mul_1)(Limb*, const Limb*, i64, Limb);
    Limb (*n_addmul_1)(Limb*, const Limb*, i64, Limb);
    Limb (*n_submul_1)(Limb*, const Limb*, i64, Limb);
    Limb (*n_add_n)(Limb*, const Limb*, const Limb*, i64);
    Limb (*n_sub_n)(Limb*, const Limb*, const Limb*, i64);
    Limb (*n_mod_1)(const Limb*, i64, Limb);
    void (*z_clear)(Mpz*);
    void (*z_set)(Mpz*, const Mpz*);
    void (*z_mul)(Mpz*, const Mpz*, const Mpz*);
    void (*z_gcd)(Mpz*, const Mpz*, const Mpz*);
    void (*z_divexact)(Mpz*, const Mpz*, const Mpz*);
    void (*z_tdiv_qr)(Mpz*, Mpz*, const Mpz*, const Mpz*);
    void (*z_mod)(Mpz*, const Mpz*, const Mpz*);
    int (*z_invert)(Mpz*, const Mpz*, const Mpz*);
    void (*z_mul_2exp)(Mpz*, const Mpz*, u64);
};
extern Gmp gmp;
void link_gmp(const std::function<void*(const char*)>& find);

inline u64 magnitude(i64 value) { return value < 0 ? 0 - u64(value) : u64(value); }

// A read-only integer: one limb of its own, or limbs that belong to someone else.
struct Int {
    const Limb* borrowed;
    Limb own;
    size_t size;  // no leading zero limbs
    bool negative;

    Int(i64 value) : borrowed(nullptr), own(magnitude(value)), size(value != 0), negative(value < 0) {}
    Int(const Limb* limbs, size_t count, bool minus) : borrowed(limbs), own(0), size(count), negative(minus) {
        while (size && !limbs[size - 1]) size--;
    }
    const Limb* limbs() const { return borrowed ? borrowed : &own; }
    size_t bits() const { return size ? 64 * (size - 1) + bit_length(limbs()[size - 1]) : 0; }
    bool is_one() const { return size == 1 && limbs()[0] == 1 && !negative; }
    Int operator-() const {
        Int opposite = *this;
        opposite.negative = !negative;
        return opposite;
    }
    Int abs() const { return negative ? -*this : *this; }
};
bool operator==(const Int& a, const Int& b);

// An integer that owns its limbs. It starts as 1, at no cost: most denominators stay so.
class Integer {
  public:
    Integer() = default;
    explicit Integer(const Int& value);
    Integer(const Integer& other) : Integer(Int(other)) {}
    Integer(Integer&& other) noexcept { std::swap(value_, other.value_); }
    Integer& operator=(Integer other) noexcept {
        std::swap(value_, other.value_);
        return *this;
    }
    ~Integer() {
        if (value_.allocated) gmp.z_clear(&value_);
    }
    operator Int() const { return Int(value_.limbs, magnitude(value_.size), value_.size < 0); }
    bool is_one() const { return value_.size == 1 && value_.limbs[0] == 1; }
    Mpz* target() { return &value_; }

  private:
    static inline Limb one_ = 1;
    Mpz value_{0, 1, &one_};  // with nothing allocated, GMP allocates before it writes
};

Integer operator*(const Int& a, const Int& b);
Integer shifted(const Int& a, size_t bits);  // times 2^bits
Integer gcd(const Int& a, const Int& b);
Integer lcm(const Int& a, const Int& b);
Integer power(const Int& base, u64 exponent);
Integer exact_quotient(const Int& a, const Int& b);
void set_exact_quotient(Integer& quotient, const Int& a, const Int& b);  // reuses its memory
// Rounds toward zero, and tells whether the remainder is zero.
bool divide(const Int& a, const Int& b, Integer& quotient);
// The residue of a in [0, modulus), for a positive modulus. It reuses the memory of `residue`.
void set_residue(Integer& residue, const Int& a, const Int& modulus);
// The same for a modulus of one limb.
inline u64 residue(const Int& a, u64 modulus) {
    if (!a.size) return 0;
    const u64 rest = a.size == 1 ? a.limbs()[0] % modulus : gmp.n_mod_1(a.limbs(), i64(a.size), modulus);
    return a.negative && rest ? modulus - rest : rest;
}
// Finds the inverse of a in [0, modulus), and tells whether there is one.
bool invert(const Int& a, const Int& modulus, Integer& inverse);
// The nearest double to a / b, for b > 0.
double ratio(const Int& a, const Int& b);

// out[0, a.size + b.size) = |a b|, for nonzero a and b.
void multiply_large(Limb* out, const Int& a, const Int& b);
MVP_INLINE void multiply_limbs(Limb* out, const Int& a, const Int& b) {
    if (a.size > 2 || b.size > 2) return multiply_large(out, a, b);
    // Two limbs by two take less time than a call into GMP.
    const Limb *x = a.limbs(), *y = b.limbs();
    out[0] = out[1] = 0;
    for (size_t i = 0; i < a.size; i++) {
        u128 carry = 0;
        for (size_t j = 0; j < b.size; j++) {
            carry += u128(x[i]) * y[j] + out[i + j];
            out[i + j] = Limb(carry);
            carry >>= 64;
        }
        out[i + b.size] = Limb(carry);
    }
}

// Reads limbs as two's complement, negating them in place if need be.
inline Int from_twos_complement(Limb* limbs, size_t count) {
    bool negative = limbs[count - 1] >> 63;
    if (negative) {
        size_t i = 0;
        while (!limbs[i]) i++;
        limbs[i] = 0 - limbs[i];
        while (++i < count) limbs[i] = ~limbs[i];
    }
    return Int(limbs, count, negative);
}

// limbs += amount, or -= amount, modulo 2^(64 count).
inline void carry_into(Limb* limbs, size_t count, Limb amount, bool subtract) {
    for (size_t i = 0; amount && i < count; i++) {
        Limb before = limbs[i];
        limbs[i] = subtract ? before - amount : before + amount;
        amount = subtract ? before < amount : limbs[i] < amount;
    }
}

}  // namespace mvp
