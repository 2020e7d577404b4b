#pragma once

#include <filesystem>
#include <optional>

namespace covey {

/// The running program.
std::filesystem::path own_program();

/// How a shell would start it. One with controllers of its own is not on the PATH as `covey`.
std::string own_command();

/// The library of an optional part, if this build has it.
std::optional<std::filesystem::path> own_optional_part(std::string_view name);

/// The folder under which Covey is installed, or its build folder.
std::optional<std::filesystem::path> own_prefix();

/// The folder of the ready scenarios.
std::optional<std::filesystem::path> own_scenarios();

} // namespace covey
