// Making a store from terms, or from the columns and digits that pickles hold.
#include "binding/column.hpp"
#include "binding/module.hpp"

namespace mvp {
namespace {

Poly built(Builder& builder, nb::handle coefficients, nb::handle domain) {
    nb::tuple variables;
    Store store = builder.build(coefficients, domain.is(host.RR), variables);
    return {std::move(store), variables, domain.is(host.QQ), {}};
}

Poly from_terms(nb::handle monomials, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    Pulse pulse;
    for (nb::handle monomial : monomials) {
        builder.put(monomial);
        pulse.tick(256);
    }
    return built(builder, coefficients, domain);
}

void put_columns(nb::handle columns, Builder& builder) {
    std::vector<u32> numbers;
    for (nb::handle variable : nb::object(columns[0])) numbers.push_back(builder.names.number(variable));
    const IntegerColumn counts(columns[1]), positions(columns[2]), exponents(columns[3]);
    auto require = [](bool condition) {
        if (!condition) throw nb::value_error("the columns do not fit each other");
    };
    require(positions.size() == exponents.size());
    size_t next = 0;
    Pulse pulse;
    for (size_t i = 0; i < counts.size(); i++) {
        require(u64(counts[i]) <= positions.size() - next);
        for (const size_t end = next + size_t(counts[i]); next < end; next++) {
            require(u64(positions[next]) < numbers.size());
            builder.put(numbers[size_t(positions[next])], exponents[next]);
        }
        builder.end_term();
        pulse.tick(32);
    }
    require(next == positions.size());
}

Poly from_columns(nb::handle columns, nb::handle coefficients, nb::handle domain) {
    Builder builder;
    put_columns(columns, builder);
    return built(builder, coefficients, domain);
}

// Integer coefficients come one after another, each in so many bytes of little-endian two's complement.
Poly from_digits(nb::handle columns, nb::handle lengths_buffer, nb::bytes digits, nb::handle domain) {
    Builder builder;
    put_columns(columns, builder);
    const IntegerColumn lengths(lengths_buffer);
    if (lengths.size() != builder.terms()) throw nb::value_error("expected one length for each monomial");
    Coefficients coeffs;
    Buffer<unsigned char> nonzero;
    Buffer<Limb> limbs;
    size_t next = 0;
    Pulse pulse;
    for (size_t i = 0; i < lengths.size(); i++) {
        const size_t length = size_t(lengths[i]);
        if (!length || length > digits.size() - next)
            throw nb::value_error("the digits do not fit their lengths");
        const char* first = digits.c_str() + next;
        limbs.resize((length + 7) / 8);
        limbs.back() = first[length - 1] & 0x80 ? ~Limb(0) : 0;
        std::memcpy(limbs.data(), first, length);
        nonzero.push(coeffs.push(from_twos_complement(limbs.data(), limbs.size())));
        next += length;
        pulse.tick(16 + length);
    }
    if (next != digits.size()) throw nb::value_error("the digits do not fit their lengths");
    nb::tuple variables;
    Store store = builder.build(std::move(coeffs), Integer(), nonzero.data(), variables);
    return {std::move(store), variables, domain.is(host.QQ), {}};
}

// The lengths and digits of the numerators, as `from_digits` reads them, with room for each sign.
nb::tuple digits(const Poly& poly) {
    if (poly.store.real()) throw nb::value_error("floats have no digits");
    Buffer<i64> lengths;
    Buffer<char> bytes;
    Buffer<Limb> limbs;
    Pulse pulse;
    for (size_t i = 0; i < poly.store.size(); i++) {
        const Int value = poly.store.coeffs.integer(i);
        limbs.resize(value.size + 1);
        *std::copy_n(value.limbs(), value.size, limbs.data()) = 0;
        if (value.negative) {
            for (Limb& limb : limbs) limb = ~limb;
            carry_into(limbs.data(), limbs.size(), 1, false);
        }
        const size_t length = value.bits() / 8 + 1;
        std::memcpy(bytes.extend(length), limbs.data(), length);
        lengths.push(i64(length));
        pulse.tick(16 + length);
    }
    return nb::make_tuple(to_column(lengths), to_bytes(bytes));
}

// The same monomials, each with the coefficient 1.
Poly support(const Poly& poly) {
    Store ones(poly.store.layout(), false, poly.store.reach);
    ones.keys = poly.store.keys.copy();
    ones.coeffs.words.assign(poly.store.size(), 1);
    return {std::move(ones), poly.variables, false, {}};
}

const Binding binding([](nb::module_&, StoreClass& store) {
    store.def_static("from_terms", from_terms)
        .def_static("from_columns", from_columns)
        .def_static("from_digits", from_digits)
        .def("digits", digits)
        .def("support", support);
});

}  // namespace
}  // namespace mvp
