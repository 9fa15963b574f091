// Room for one key while a loop works on it. A one-word key needs no allocation.
#pragma once

#include "store/monomials.hpp"

namespace mvp {

template <class Keys>
class Key {
  public:
    explicit Key(size_t length) : words_(length) {}
    MVP_INLINE operator i64*() { return words_.data(); }
    MVP_INLINE operator const i64*() const { return words_.data(); }

  private:
    Buffer<i64> words_;
};

template <>
class Key<OneWord> {
  public:
    explicit Key(size_t) {}
    MVP_INLINE operator i64*() { return &word_; }
    MVP_INLINE operator const i64*() const { return &word_; }

  private:
    i64 word_ = 0;
};

}  // namespace mvp
