// The derivative by one variable.
#pragma once

#include "store/store.hpp"

namespace mvp {

Store derive(const Store& store, u32 variable);

}  // namespace mvp
