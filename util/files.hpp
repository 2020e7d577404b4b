#pragma once

#include <string>

namespace covey {

/// A file's bytes. Throws `InputError` if it cannot be read or is larger than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

} // namespace covey
