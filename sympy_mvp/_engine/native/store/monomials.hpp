// Monomials as keys: rows of signed words that compare in lexicographic order of the exponents.
//
// Packed: each word is the sum of e * 2^shift over its fields. The digits are signed, so keys add
// and compare as plain integers, negative exponents included.
// Listed: one word for each variable that occurs, then a zero. A key costs what its term holds.
#pragma once

#include <vector>

#include "base/integer.hpp"

namespace mvp {

constexpr i64 MAX_EXPONENT = 1'000'000'000'000;
constexpr int EXPONENT_BITS = 42;  // holds a sum of four exponents, which division may form
constexpr u32 MAX_VARIABLES = (1 << 21) - 1;

struct Entry {
    u32 variable;
    i64 exponent;
};

// Sorts entries by variable, adds up those of one variable, and returns their new end.
Entry* combine_entries(Entry* first, Entry* last);

// An earlier variable gets a larger magnitude, and the word takes the exponent's sign.
MVP_INLINE i64 listed_word(u32 variable, i64 exponent) {
    i64 rank = i64(MAX_VARIABLES - variable) << EXPONENT_BITS;
    return exponent < 0 ? exponent - rank : exponent + rank;
}
MVP_INLINE Entry listed_entry(i64 word) {
    u64 size = magnitude(word);
    i64 exponent = i64(size & ((u64(1) << EXPONENT_BITS) - 1));
    return {MAX_VARIABLES - u32(size >> EXPONENT_BITS), word < 0 ? -exponent : exponent};
}

// Where one variable sits in a packed key.
struct Field {
    u32 word, shift;
    u64 bias, mask;

    MVP_INLINE i64 read(i64 value) const {
        return i64((u64(value) + bias) >> shift & mask) - i64(mask / 2 + 1);
    }
    MVP_INLINE i64 place(i64 exponent) const { return i64(u64(exponent) << shift); }
};

struct Layout {
    u32 variables = 0;
    u32 words = 1;  // 0 when listed
    u32 per_word = 1, bits = EXPONENT_BITS + 1;
    u64 bias = u64(1) << EXPONENT_BITS;  // makes every field of a word nonnegative
    // 2^32 / per_word and 2^32 / bits, rounded up: a product is several times quicker than a quotient.
    u64 over_per_word = u64(1) << 32, over_bits = (u64(1) << 32) / (EXPONENT_BITS + 1) + 1;

    // The fewest words that hold exponents up to `reach` in magnitude. Fields are as wide as
    // those words allow, so that polynomials in the same variables mostly share a layout.
    static Layout packed(u32 variables, i64 reach);
    // A key of at most so many words is never listed.
    static constexpr u32 FEW_WORDS = 4;
    // Packed, unless terms with about so many variables each are much shorter when listed.
    static Layout choose(u32 variables, i64 reach, size_t entries);

    bool listed() const { return words == 0; }
    size_t max_length() const { return listed() ? variables + 1 : words; }
    bool operator==(const Layout& other) const {
        return variables == other.variables && words == other.words;
    }
    Field field(u32 variable) const {
        const u32 word = u32(variable * over_per_word >> 32);
        return {word, (per_word - 1 - (variable - word * per_word)) * bits, bias, (u64(1) << bits) - 1};
    }

    // Calls visit(variable, exponent) for the nonzero exponents, in order.
    template <class F>
    MVP_INLINE void decode(const i64* key, F&& visit) const {
        if (listed()) {
            for (; *key; key++) visit(listed_entry(*key).variable, listed_entry(*key).exponent);
            return;
        }
        Field at = field(0);
        for (u32 word = 0; word < words; word++) {
            // A field of `left` is zero just where the exponent is, so the top bit finds the next.
            u64 left = (u64(key[word]) + bias) ^ bias;
            while (left) {
                const u32 from_right = u32(u64(bit_length(left) - 1) * over_bits >> 32);
                at.shift = from_right * bits;
                left &= ~(at.mask << at.shift);
                visit((word + 1) * per_word - 1 - from_right, at.read(key[word]));
            }
        }
    }
};

struct Monomials {
    Layout layout;
    Buffer<i64> words;
    Buffer<size_t> starts;  // listed only

    explicit Monomials(const Layout& shape = {}) : layout(shape) {}

    size_t size() const { return layout.listed() ? starts.size() : words.size() / layout.words; }
    const i64* operator[](size_t i) const { return &words[layout.listed() ? starts[i] : i * layout.words]; }
    size_t length(size_t i) const {
        if (!layout.listed()) return layout.words;
        return (i + 1 < starts.size() ? starts[i + 1] : words.size()) - starts[i];
    }
    size_t max_length() const;
    Monomials borrow() const;
    Monomials copy() const;

    // Writes the key of 1 / m, where m is monomial i.
    void invert(size_t i, i64* out) const {
        std::transform((*this)[i], (*this)[i] + length(i), out, std::negate<>());
    }

    void clear() {
        words.clear();
        starts.clear();
    }
    void push(const i64* key, size_t count) {
        if (layout.listed()) starts.push(words.size());
        std::copy_n(key, count, words.extend(count));
    }
    void push_from(const Monomials& from, size_t i) { push(from[i], from.length(i)); }
    // Pushes the monomial for which source(put) calls put(variable, exponent), variables ascending.
    template <class F>
    MVP_INLINE void encode(F&& source) {
        if (layout.listed()) {
            starts.push(words.size());
            source([&](u32 variable, i64 exponent) {
                if (exponent) words.push(listed_word(variable, exponent));
            });
            return words.push(0);
        }
        i64* key = words.extend(layout.words);
        std::fill_n(key, layout.words, 0);
        source([&](u32 variable, i64 exponent) {
            Field at = layout.field(variable);
            key[at.word] += at.place(exponent);
        });
    }
    void append(const Monomials& more);
};

// Operations on keys, one type a layout, so that a loop is written once and compiled for each.
// `add` writes a + b and returns its length; `out` needs room for both operands' words.
struct OneWord {
    static constexpr bool fixed = true;
    static constexpr size_t words = 1;
    MVP_INLINE const i64* at(const Monomials& m, size_t i) const { return m.words.data() + i; }
    MVP_INLINE int compare(const i64* a, const i64* b) const { return (*a > *b) - (*a < *b); }
    MVP_INLINE bool less(const i64* a, const i64* b) const { return *a < *b; }
    MVP_INLINE bool equal(const i64* a, const i64* b) const { return *a == *b; }
    MVP_INLINE size_t add(const i64* a, const i64* b, i64* out) const {
        *out = *a + *b;
        return 1;
    }
    MVP_INLINE void copy(const i64* key, i64* out) const { *out = *key; }
    MVP_INLINE void push(Monomials& m, const i64* key) const { m.words.push(*key); }
};

template <class Keys>
struct ByCompare {
    MVP_INLINE bool less(const i64* a, const i64* b) const { return self().compare(a, b) < 0; }
    MVP_INLINE bool equal(const i64* a, const i64* b) const { return self().compare(a, b) == 0; }
    MVP_INLINE const Keys& self() const { return static_cast<const Keys&>(*this); }
};

struct ManyWords : ByCompare<ManyWords> {
    static constexpr bool fixed = true;
    size_t words;
    explicit ManyWords(size_t count) : words(count) {}
    MVP_INLINE const i64* at(const Monomials& m, size_t i) const { return m.words.data() + i * words; }
    MVP_INLINE int compare(const i64* a, const i64* b) const {
        for (size_t i = 0; i < words; i++)
            if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
        return 0;
    }
    // There are at least two words, and often no more.
    MVP_INLINE size_t add(const i64* a, const i64* b, i64* out) const {
        out[0] = a[0] + b[0];
        out[1] = a[1] + b[1];
        for (size_t i = 2; i < words; i++) out[i] = a[i] + b[i];
        return words;
    }
    MVP_INLINE void copy(const i64* key, i64* out) const {
        out[0] = key[0];
        out[1] = key[1];
        for (size_t i = 2; i < words; i++) out[i] = key[i];
    }
    MVP_INLINE void push(Monomials& m, const i64* key) const { copy(key, m.words.extend(words)); }
};

struct Listed : ByCompare<Listed> {
    static constexpr bool fixed = false;
    MVP_INLINE const i64* at(const Monomials& m, size_t i) const { return m.words.data() + m.starts[i]; }
    MVP_INLINE int compare(const i64* a, const i64* b) const {
        for (; *a == *b; a++, b++)
            if (!*a) return 0;
        return *a < *b ? -1 : 1;
    }
    MVP_INLINE size_t add(const i64* a, const i64* b, i64* out) const {
        i64* start = out;
        while (*a && *b) {
            u64 left = magnitude(*a) >> EXPONENT_BITS, right = magnitude(*b) >> EXPONENT_BITS;
            if (left != right) {
                *out++ = left > right ? *a++ : *b++;
                continue;
            }
            Entry x = listed_entry(*a++), y = listed_entry(*b++);
            if (i64 sum = x.exponent + y.exponent) *out++ = listed_word(x.variable, sum);
        }
        return size_t(copy(*a ? a : b, out) - start);
    }
    MVP_INLINE i64* copy(const i64* key, i64* out) const {
        while ((*out++ = *key++)) {
        }
        return out;
    }
    MVP_INLINE void push(Monomials& m, const i64* key) const {
        m.starts.push(m.words.size());
        do m.words.push(*key);
        while (*key++);
    }
};

template <class F>
MVP_INLINE auto with_keys(const Layout& layout, F&& body) {
    if (layout.words == 1) return body(OneWord{});
    if (layout.listed()) return body(Listed{});
    return body(ManyWords(layout.words));
}

// Reads packed keys a variable at a time, in cache-sized blocks and with vector instructions:
// visit(k, begin, end, read) for k < count, where read(i) is term i's exponent of variable(k).
template <class V, class F>
void scan_fields(const Monomials& monomials, u32 count, V&& variable, F&& visit) {
    const size_t words = monomials.layout.words, block = std::max<size_t>(1024 / words, 16);
    in_slices(
        monomials.size(),
        [&](size_t first, size_t last) {
            vectorised(settings.lanes, [&](auto) {
                for (size_t begin = first; begin < last; begin += block) {
                    size_t end = std::min(begin + block, last);
                    for (u32 k = 0; k < count; k++) {
                        const Field at = monomials.layout.field(variable(k));
                        const i64* column = monomials.words.data() + at.word;
                        if (words == 1)
                            visit(k, begin, end,
                                  [=](size_t i) MVP_INLINE_LAMBDA { return at.read(column[i]); });
                        else
                            visit(k, begin, end,
                                  [=](size_t i) MVP_INLINE_LAMBDA { return at.read(column[i * words]); });
                    }
                }
            });
        },
        64 * block);
}

// The least and greatest exponent of a variable, where a term without it counts as 0.
struct Range {
    i64 low, high;
    i64 reach() const { return std::max(-low, high); }
};
std::vector<Range> exponent_ranges(const Monomials& monomials);
bool has_negative_powers(const Monomials& monomials);

// The weighted degree of each monomial. Variables that are not listed weigh 0.
using Weights = std::vector<Entry>;
Buffer<i64> degrees(const Monomials& monomials, const Weights& weights);

// Keeps the monomials whose weighted degree is at most `limit`.
struct Rule {
    Weights weights;
    i64 limit;
};
using Rules = std::vector<Rule>;

}  // namespace mvp
