#include "cli/own_files.hpp"

#include <dlfcn.h>
#include <link.h>

#include <fmt/core.h>

#include "model/spelling.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

struct OwnFile {
  fs::path prefix;
  fs::path file;
};

/// Looks in the folders above Covey's code, be that in the program or in the library, for one of
/// two files: the first if it is installed, the second if it was only built.
std::optional<OwnFile> find_own(const fs::path& installed, const fs::path& built) {
  constexpr int most_levels = 4;
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_program), &symbol, reinterpret_cast<void**>(&object),
          RTLD_DL_LINKMAP);
  std::error_code ignored;
  fs::path folder = object != nullptr && *object->l_name != '\0'
                        ? fs::canonical(object->l_name, ignored)
                        : own_program();
  for (int level = 0; level < most_levels; ++level) {
    folder = folder.parent_path();
    for (const fs::path& file : {installed, built}) {
      if (fs::exists(folder / file, ignored)) {
        return OwnFile{folder, folder / file};
      }
    }
  }
  return std::nullopt;
}

} // namespace

fs::path own_program() { return fs::read_symlink("/proc/self/exe"); }

std::string own_command() {
  return own_program().filename() == "covey" ? "covey" : shell_word(own_program());
}

std::optional<fs::path> own_prefix() {
  const auto found = find_own(COVEY_SCENARIOS, "covey-config.cmake");
  return found ? std::optional{found->prefix} : std::nullopt;
}

std::optional<fs::path> own_scenarios() {
  const auto found = find_own(COVEY_SCENARIOS "/paper.yaml", "scenarios/paper.yaml");
  return found ? std::optional{found->file.parent_path()} : std::nullopt;
}

std::optional<fs::path> own_optional_part(std::string_view name) {
  const std::string file = fmt::format("libcovey_{}.so", name);
  const std::optional<fs::path> prefix = own_prefix();
  for (const char* folder : {COVEY_PARTS, "parts"}) {
    std::error_code ignored;
    if (prefix && fs::exists(*prefix / folder / file, ignored)) {
      return *prefix / folder / file;
    }
  }
  return std::nullopt;
}

} // namespace covey
