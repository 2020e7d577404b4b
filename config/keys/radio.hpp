#pragma once

#include "config/keys/key.hpp"

namespace covey {

const Section<Radio>& radio_keys();

} // namespace covey
