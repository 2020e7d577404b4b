#pragma once

#include <string>
#include <vector>

namespace covey {

using TextRow = std::vector<std::string>;

/// Rows as indented lines, with each column aligned to the right.
std::string aligned(const std::vector<TextRow>& rows);

} // namespace covey
