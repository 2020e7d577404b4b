#pragma once

#include <string>

namespace covey {

/// What to do about a path that names no file: `otherwise`, unless its spelling shows the cause.
std::string path_remedy(std::string_view path, std::string_view otherwise);

/// A file's bytes. Throws `InputError` if it cannot be read or is larger than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

/// What a file is called while it is being written; see `publish_file`.
std::string draft_path(const std::string& path);
/// Gives the draft its name, so that the file is whole or as it was, whenever the power fails.
/// Throws `RunError`.
void publish_file(const std::string& path);
/// Writes a draft, and publishes it.
void replace_file(const std::string& path, std::string_view bytes);

} // namespace covey
