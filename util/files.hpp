#pragma once

#include <string>

namespace covey {

/// What to do about a path that names no file: `otherwise`, unless its spelling shows the cause.
std::string path_remedy(std::string_view path, std::string_view otherwise);

/// A file's bytes. Throws `InputError` if it cannot be read or is larger than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

} // namespace covey
