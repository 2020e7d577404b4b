#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The value of `agents`: one group, or a list of them.
ValueType<std::vector<Group>> groups_type();

/// Each group of such a value.
std::vector<Value> group_values(const Value& agents);

/// Whether Docker could take this for an image, and for nothing else.
bool is_image_name(std::string_view text);

} // namespace covey
