#include "base/integer.hpp"

#include <cmath>

namespace mvp {

Gmp gmp;

void link_gmp(const std::function<void*(const char*)>& find) {
#define LINK(name) gmp.name = reinterpret_cast<decltype(gmp.name)>(find("__gmp" #name))
    LINK(n_mul);
    LINK(n_sqr);
    LINK(n_mul_1);
    LINK(n_addmul_1);
    LINK(n_submul_1);
    LINK(n_add_n);
    LINK(n_sub_n);
    LINK(n_mod_1);
    LINK(z_clear);
    LINK(z_set);
    LINK(z_mul);
    LINK(z_gcd);
    LINK(z_divexact);
    LINK(z_tdiv_qr);
    LINK(z_mod);
    LINK(z_invert);
    LINK(z_mul_2exp);
#undef LINK
}

namespace {

struct View {
    Mpz value;
    explicit View(const Int& x)
        : value{0, x.negative ? -int(x.size) : int(x.size), const_cast<Limb*>(x.limbs())} {}
    operator const Mpz*() const { return &value; }
};

// Comes before each GMP call that may allocate. GMP's products, quotients and gcds take at most
// about six times their operands' size in scratch space.
void make_room(size_t limbs) {
    if (limbs > MAX_LIMBS) throw TooLarge("an integer would have more than 2^31 bits");
    if (limbs < 2048) return;
    poll();
    require_memory(8.0 * sizeof(Limb) * double(limbs));
}

}  // namespace

bool operator==(const Int& a, const Int& b) {
    return a.size == b.size && (!a.size || a.negative == b.negative) &&
           std::equal(a.limbs(), a.limbs() + a.size, b.limbs());
}

Integer::Integer(const Int& value) {
    if (value.is_one()) return;
    make_room(value.size);
    gmp.z_set(&value_, View(value));
}

Integer operator*(const Int& a, const Int& b) {
    if (a.is_one()) return Integer(b);
    Integer result;
    make_room(a.size + b.size);
    gmp.z_mul(result.target(), View(a), View(b));
    return result;
}

Integer shifted(const Int& a, size_t bits) {
    Integer result;
    make_room(a.size + bits / 64);
    gmp.z_mul_2exp(result.target(), View(a), bits);
    return result;
}

Integer gcd(const Int& a, const Int& b) {
    Integer result;
    if (a.is_one() || b.is_one()) return result;
    make_room(std::max(a.size, b.size));
    gmp.z_gcd(result.target(), View(a), View(b));
    return result;
}

Integer lcm(const Int& a, const Int& b) { return a * exact_quotient(b, gcd(a, b)); }

Integer power(const Int& base, u64 exponent) {
    Integer result;
    for (int bit = bit_length(exponent); bit--;) {
        result = result * result;
        if (exponent >> bit & 1) result = result * base;
    }
    return result;
}

Integer exact_quotient(const Int& a, const Int& b) {
    if (b.is_one()) return Integer(a);
    Integer result;
    set_exact_quotient(result, a, b);
    return result;
}

void set_exact_quotient(Integer& quotient, const Int& a, const Int& b) {
    make_room(a.size);
    gmp.z_divexact(quotient.target(), View(a), View(b));
}

bool divide(const Int& a, const Int& b, Integer& quotient) {
    make_room(a.size);
    // GMP allocates only if the remainder has less room than the divisor has limbs.
    constexpr int SHORT = 8;
    if (b.size < SHORT) {
        Limb limbs[SHORT];
        Mpz remainder{SHORT, 0, limbs};
        gmp.z_tdiv_qr(quotient.target(), &remainder, View(a), View(b));
        return remainder.size == 0;
    }
    Integer remainder;
    gmp.z_tdiv_qr(quotient.target(), remainder.target(), View(a), View(b));
    return Int(remainder).size == 0;
}

void set_residue(Integer& residue, const Int& a, const Int& modulus) {
    make_room(std::max(a.size, modulus.size));
    gmp.z_mod(residue.target(), View(a), View(modulus));
}

bool invert(const Int& a, const Int& modulus, Integer& inverse) {
    make_room(std::max(a.size, modulus.size));
    return gmp.z_invert(inverse.target(), View(a), View(modulus));
}

double ratio(const Int& a, const Int& b) {
    if (!a.size) return 0;
    double sign = a.negative ? -1 : 1;
    if (a.bits() <= 53 && b.bits() <= 53) return sign * double(a.limbs()[0]) / double(b.limbs()[0]);
    // A quotient of 62 or 63 bits, made odd if it is inexact, rounds as the true one does.
    i64 shift = 62 + i64(b.bits()) - i64(a.bits());
    Integer quotient;
    bool exact = shift > 0 ? divide(shifted(a, shift), b, quotient) : divide(a, shifted(b, -shift), quotient);
    u64 digits = Int(quotient).limbs()[0] | !exact;
    // A subnormal result has fewer bits: round to those here, or ldexp would round a second time.
    i64 lost = shift - 1074;
    if (lost > bit_length(digits) - 53 && lost < 64) {
        u64 half = u64(1) << (lost - 1);
        digits = (digits + half - 1 + (digits >> lost & 1)) >> lost << lost;
    }
    return sign * std::ldexp(double(digits), int(std::clamp<i64>(-shift, -9999, 9999)));
}

MVP_NOINLINE void multiply_large(Limb* out, const Int& a, const Int& b) {
    if (a.size < b.size) return multiply_large(out, b, a);
    make_room(a.size + b.size);
    if (b.size == 1)
        out[a.size] = gmp.n_mul_1(out, a.limbs(), i64(a.size), b.limbs()[0]);
    else if (a.limbs() == b.limbs() && a.size == b.size)
        gmp.n_sqr(out, a.limbs(), i64(a.size));
    else
        gmp.n_mul(out, a.limbs(), i64(a.size), b.limbs(), i64(b.size));
}

}  // namespace mvp
