#include "cli/report_file.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "model/errors.hpp"
#include "studies/output_file.hpp"
#include "studies/report/report.hpp"

namespace covey {

std::optional<ReportFile> ReportFile::from(const Arguments& arguments, std::string_view option) {
  const std::optional<std::string> path = arguments.text(option);
  for (const std::string_view other : {"trace", "junit", "csv", "out"}) {
    const auto place = [](const std::string& file) {
      std::error_code ignored;
      return std::filesystem::weakly_canonical(std::filesystem::absolute(file, ignored), ignored);
    };
    if (path && other != option && arguments.has(other) &&
        place(*path) == place(*arguments.text(other))) {
      throw InputError(fmt::format("--{} and --{} name the same file; choose two", option, other));
    }
  }
  return path ? std::optional{ReportFile{*path}} : std::nullopt;
}

// The file is not held meanwhile, so that runs side by side may all name the same one.
ReportFile::ReportFile(std::string path) : path_(std::move(path)) {
  const OutputFile trial{path_, "Covey report", report_magic};
}

void ReportFile::write(const std::string& page) const {
  try {
    OutputFile{path_, "Covey report", report_magic}.write(page);
  } catch (const InputError& error) {
    throw RunError(error.what());
  }
}

} // namespace covey
