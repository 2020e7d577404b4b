#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace covey {

/// The words that start this program again. Inside an interpreter they must have been set.
std::vector<std::string> program_words();
void set_program_words(std::vector<std::string> words);

/// How a shell would start it. One with controllers of its own is not on the PATH as `covey`.
std::string program_command();

/// The library of a plugin, if this build has it.
std::optional<std::filesystem::path> plugin_path(std::string_view name);

/// A file of the plugins' folder, if it is there.
std::optional<std::filesystem::path> private_file_path(std::string_view file);

/// The folder under which Covey is installed, or its build folder.
std::optional<std::filesystem::path> install_prefix();

/// The folder of the ready scenarios.
std::optional<std::filesystem::path> scenarios_folder();

} // namespace covey
