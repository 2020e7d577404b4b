#include "cli/logs.hpp"

#include <filesystem>
#include <random>

#include <fmt/core.h>

#include "cli/output/console.hpp"
#include "util/errors.hpp"

namespace covey {

std::string logs_from(const Arguments& arguments) {
  namespace fs = std::filesystem;
  std::error_code error;
  const std::optional<std::string> given = arguments.text("logs");
  if (!given) {
    std::random_device entropy;
    return fs::temp_directory_path(error) /
           fmt::format("covey-logs-{:08x}{:08x}", entropy(), entropy());
  }
  if (!arguments.has(
          "quiet")) { // Otherwise the world has made it, or wants it only if it is needed.
    fs::create_directories(*given, error);
  }
  if (error) {
    throw InputError(
        fmt::format("--logs {}: {}; name a folder that you can write to", *given, error.message()));
  }
  return *given;
}

void mention_logs(const Arguments& arguments, const std::string& folder) {
  std::error_code ignored;
  if (!arguments.has("logs") && std::filesystem::exists(folder, ignored)) {
    note(fmt::format("the programs' logs are in {}; --logs chooses the folder", folder));
  }
}

} // namespace covey
