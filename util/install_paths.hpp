#pragma once

#include <filesystem>
#include <optional>

namespace covey {

/// The running program.
std::filesystem::path program_path();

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
