#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// In the standard alphabet, with padding.
std::string to_base64(std::string_view bytes);

/// Takes either alphabet, with or without padding, as proto3 JSON does.
std::optional<std::string> from_base64(std::string_view text);

} // namespace covey
