#pragma once

#include <filesystem>
#include <optional>

namespace covey {

/// The running program.
std::filesystem::path own_program();

/// The folder under which Covey is installed, or its build folder.
std::optional<std::filesystem::path> own_prefix();

/// The folder of the ready scenarios.
std::optional<std::filesystem::path> own_scenarios();

} // namespace covey
