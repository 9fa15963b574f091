// Terms with none of the powers stay in order. Each other term becomes the product of what is left
// of it and its powers' images; those are sorted, and merged with the first.
//
// With c^2 -> 1 - s^2, the terms of  s^2 + 3 c^2 x  part into  s^2  and  3 x (1 - s^2).
#include "operations/rewrite.hpp"

#include <unordered_set>

namespace mvp {
namespace {

constexpr size_t TERMS_BETWEEN_SORTS = 1 << 20;  // bounds the memory that like terms take

bool precedes(const Entry& a, const Entry& b) {
    return a.variable != b.variable ? a.variable < b.variable : a.exponent < b.exponent;
}

// Reads the exponents of the variables that have relations.
class Watch {
  public:
    template <class F>
    Watch(const Layout& layout, F&& has_relation) : layout_(layout) {
        for (u32 v = 0; v < layout.variables && count_ <= FEW; v++) {
            if (!has_relation(v)) continue;
            if (count_ < FEW && !layout.listed()) watched_[count_] = {v, layout.field(v)};
            count_++;
        }
    }

    // Calls visit(variable, exponent) for at least those of them whose exponents are not 0.
    template <class F>
    MVP_INLINE void read(const i64* key, F&& visit) const {
        if (count_ > FEW || layout_.listed()) return layout_.decode(key, visit);
        for (u32 k = 0; k < count_; k++) {
            const auto& [variable, at] = watched_[k];
            visit(variable, at.read(key[at.word]));
        }
    }

  private:
    static constexpr u32 FEW = 4;  // for more, reading the whole key is quicker

    const Layout layout_;
    std::pair<u32, Field> watched_[FEW];
    u32 count_ = 0;
};

// A bound on the exponents of the result, and of each product on the way to it.
i64 reach_after(const Operand& source, const std::vector<Image>& images, u32 variables) {
    // For each variable of the result, what all replaced variables can add, and what the current can.
    std::vector<i64> added(variables, 0);
    std::vector<Entry> current;
    auto close = [&] {
        std::sort(current.begin(), current.end(), precedes);
        for (size_t k = 0; k < current.size(); k++)
            if (k + 1 == current.size() || current[k + 1].variable != current[k].variable)
                added[current[k].variable] += current[k].exponent;
        current.clear();
    };
    i64 own = source.store->reach;  // a power's image may hold its own variable
    for (size_t k = 0; k < images.size(); k++) {
        const Operand& value = images[k].value;
        if (k && images[k].power.variable != images[k - 1].power.variable) close();
        for (size_t i = 0; i < value.store->size(); i++)
            value.store->layout().decode(value.store->keys[i], [&](u32 v, i64 e) {
                if (value.position(v) == source.position(images[k].power.variable))
                    own = std::max(own, i64(magnitude(e)));
                else
                    current.push_back({value.position(v), i64(magnitude(e))});
            });
    }
    close();
    return own + (variables ? *std::max_element(added.begin(), added.end()) : 0);
}

template <class Keys>
class Rewriter {
  public:
    Rewriter(const Keys& keys, const Operand& source, const std::vector<Image>& images, const Store& blank)
        : keys_(keys),
          source_(source),
          images_(images),
          first_image_(source.store->layout().variables + 1, 0),
          key_(2 * blank.layout().max_length()),
          partial_(blank.blank()),
          extended_(blank.blank()),
          kept_(blank.blank()),
          changed_(blank.blank()) {
        values_.reserve(images.size());
        Integer own_denominator;  // of the images of the current variable
        for (size_t k = 0; k < images.size(); k++) {
            values_.push_back(align(images[k].value, blank.layout(), blank.real()));
            const u32 variable = images[k].power.variable;
            first_image_[variable + 1]++;
            if (!values_[k].denominator.is_one())
                own_denominator = lcm(own_denominator, values_[k].denominator);
            if (k + 1 == images.size() || images[k + 1].power.variable != variable)
                denominator_ = denominator_ * std::exchange(own_denominator, Integer());
        }
        for (size_t v = 1; v < first_image_.size(); v++) first_image_[v] += first_image_[v - 1];
    }

    Store run() {
        const Store& store = *source_.store;
        kept_.reserve(store.size());
        changed_.reserve(std::min(store.size(), TERMS_BETWEEN_SORTS));
        size_t next_sort = TERMS_BETWEEN_SORTS;
        const Watch watch(store.layout(), [&](u32 v) { return first_image_[v + 1] > first_image_[v]; });
        for (size_t i = 0; i < store.size(); i++) {
            rewrite_term(watch, i);
            if (changed_.size() < next_sort) continue;
            changed_ = collected(std::move(changed_));
            next_sort = TERMS_BETWEEN_SORTS + 2 * changed_.size();
        }
        changed_ = collected(std::move(changed_));
        kept_.denominator = store.denominator;
        changed_.denominator = store.denominator * denominator_;
        return add({&kept_, nullptr}, {&changed_, nullptr}, kept_.layout().variables, false);
    }

  private:
    MVP_INLINE const Store* image_of(u32 variable, i64 exponent) const {
        const Image *first = images_.data() + first_image_[variable],
                    *last = images_.data() + first_image_[variable + 1];
        const Image* found = std::partition_point(
            first, last, [=](const Image& image) { return image.power.exponent < exponent; });
        return found < last && found->power.exponent == exponent ? &values_[found - images_.data()] : nullptr;
    }

    // Pushes the monomial of term i, less the powers in `replaced_`.
    MVP_INLINE void push_rest(size_t i, Monomials& out) const {
        const Store& store = *source_.store;
        if (store.layout() == out.layout && (Keys::fixed || replaced_.empty())) {
            keys_.push(out, keys_.at(store.keys, i));
            for (const Entry& power : replaced_) {
                const Field at = out.layout.field(power.variable);
                (out.words.end() - out.layout.words)[at.word] -= at.place(power.exponent);
            }
            return;
        }
        out.encode([&](auto put) {
            store.layout().decode(store.keys[i], [&](u32 v, i64 e) {
                if (!image_of(v, e)) put(source_.position(v), e);
            });
        });
    }

    MVP_INLINE void rewrite_term(const Watch& watch, size_t i) {
        const Store& store = *source_.store;
        factors_.clear();
        replaced_.clear();
        watch.read(store.keys[i], [&](u32 v, i64 e) MVP_INLINE_LAMBDA {
            const Store* image = e ? image_of(v, e) : nullptr;
            if (!image) return;
            factors_.push(image);
            replaced_.push({v, e});
        });
        pulse_.tick(32);
        if (factors_.empty()) {
            push_rest(i, kept_.keys);
            kept_.coeffs.push_from(store.coeffs, i);
            return;
        }
        partial_.clear();
        push_rest(i, partial_.keys);
        if (denominator_.is_one())
            partial_.coeffs.push_from(store.coeffs, i);
        else
            partial_.coeffs.push_product(store.coeffs.integer(i), missing_denominator());
        for (size_t k = 0; k + 1 < factors_.size(); k++) {
            extended_.clear();
            append_product(partial_, *factors_[k], extended_);
            std::swap(partial_, extended_);
            if (partial_.size() > 64) partial_ = collected(std::move(partial_));
        }
        append_product(partial_, *factors_.back(), changed_);
    }

    // What brings the product of the current factors to the common denominator.
    Integer missing_denominator() const {
        Integer missing = denominator_;
        for (const Store* factor : factors_) missing = exact_quotient(missing, factor->denominator);
        return missing;
    }

    // Appends the product of each pair of terms, unsorted.
    MVP_INLINE void append_product(const Store& a, const Store& b, Store& out) {
        for (size_t i = 0; i < a.size(); i++) {
            for (size_t j = 0; j < b.size(); j++) {
                if (!out.coeffs.push_product(a.coeffs, i, b.coeffs, j)) continue;
                keys_.add(keys_.at(a.keys, i), keys_.at(b.keys, j), key_.data());
                keys_.push(out.keys, key_.data());
            }
            pulse_.tick(16 * (b.size() + b.coeffs.pool.size() + a.coeffs.pool.size()));
        }
    }

    const Keys keys_;
    const Operand source_;
    const std::vector<Image>& images_;
    std::vector<Store> values_;     // of the images, in the result's layout
    Buffer<size_t> first_image_;    // by variable
    Integer denominator_;           // of any product of images of different variables
    Buffer<Entry> replaced_;        // the current term's powers that have images
    Buffer<const Store*> factors_;  // those images
    Buffer<i64> key_;
    Store partial_, extended_, kept_, changed_;
    Pulse pulse_;
};

}  // namespace

std::vector<Entry> powers_outside(const Store& store, const std::vector<i64>& degrees) {
    constexpr i64 SMALL = 64;  // exponents below this are remembered as bits
    std::vector<Entry> powers;
    Buffer<u64> small_seen(degrees.size(), 0);
    std::unordered_set<i64> others_seen;
    const Watch watch(store.layout(), [&](u32 v) { return degrees[v] > 0; });
    Pulse pulse;
    for (size_t i = 0; i < store.size(); i++) {
        watch.read(store.keys[i], [&](u32 v, i64 e) {
            if (!degrees[v] || (0 <= e && e < degrees[v])) return;
            if (0 <= e && e < SMALL) {
                if (small_seen[v] >> e & 1) return;
                small_seen[v] |= u64(1) << e;
            } else if (!others_seen.insert(listed_word(v, e)).second) {
                return;
            }
            powers.push_back({v, e});
        });
        pulse.tick(16);
    }
    std::sort(powers.begin(), powers.end(), precedes);
    return powers;
}

Store rewrite(const Operand& source, const std::vector<Image>& images, u32 variables) {
    bool real = source.store->real();
    for (const Image& image : images) real |= image.value.store->real();
    const Store terms = align({source.store, nullptr}, source.store->layout(), real);
    const i64 reach = reach_after(source, images, variables);
    if (reach > 2 * MAX_EXPONENT) throw ExponentOverflow();
    const Store blank(Layout::choose(variables, reach, typical_entries(terms)), real, reach);
    Store result = with_keys(blank.layout(), [&](auto keys) {
        return Rewriter(keys, Operand{&terms, source.positions}, images, blank).run();
    });
    if (result.reach > MAX_EXPONENT) result.reach = exact_reach(result);
    if (result.reach > MAX_EXPONENT) throw ExponentOverflow();
    return result;
}

}  // namespace mvp
