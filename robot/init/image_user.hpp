#pragma once

#include <string>

namespace covey {

/// Changes to the USER[:GROUP] of an image, each a name or a number, and sets HOME unless that is
/// set, all as Docker would. Throws `RunError`.
void become_image_user(const std::string& user_and_group);

} // namespace covey
