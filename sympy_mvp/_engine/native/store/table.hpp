// A hash table that numbers distinct monomials in order of arrival.
#pragma once

#include "store/monomials.hpp"

namespace mvp {

template <class Keys>
class Table {
  public:
    Monomials monomials;

    Table(const Keys& keys, const Layout& layout, size_t expected) : monomials(layout), keys_(keys) {
        rebuild(std::max(bit_length(2 * expected), 4));
    }
    size_t size() const { return size_; }

    // The number of the key, which is size() - 1 if it is new.
    MVP_INLINE size_t insert(const i64* key, size_t length) {
        size_t slot = home(key, length), mask = slots_.size() - 1;
        for (; slots_[slot]; slot = (slot + 1) & mask)
            if (keys_.equal(key, keys_.at(monomials, slots_[slot] - 1))) return slots_[slot] - 1;
        keys_.push(monomials, key);
        slots_[slot] = u32(++size_);
        if (!MVP_LIKELY(3 * size_ < slots_.size())) rebuild(65 - shift_);
        return size_ - 1;
    }
    void clear() {
        monomials.clear();
        size_ = 0;
        slots_.assign(slots_.size(), 0);
    }

  private:
    MVP_INLINE size_t home(const i64* key, size_t length) const {
        u64 hash = 0;
        for (size_t i = 0; i < length; i++) {
            u128 wide = u128(u64(key[i])) * (0x9e3779b97f4a7c15 + i * 0xa0761d6478bd642e);
            hash += u64(wide) ^ u64(wide >> 64);
        }
        return hash * 0xd6e8feb86659fd93 >> shift_;
    }
    MVP_NOINLINE void rebuild(int bits) {
        if (bits > 33) throw TooLarge("there would be more than 2^31 terms");
        shift_ = 64 - bits;
        slots_.assign(size_t(1) << bits, 0);
        in_slices(size_, [&](size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++) {
                size_t slot = home(monomials[i], monomials.length(i));
                while (slots_[slot]) slot = (slot + 1) & (slots_.size() - 1);
                slots_[slot] = u32(i + 1);
            }
        });
    }

    Keys keys_;
    Buffer<u32> slots_;  // 0, or a number plus one
    size_t size_ = 0;
    int shift_ = 0;
};

}  // namespace mvp
