#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// One item of `features`.
const Section<Feature>& feature_keys();

} // namespace covey
