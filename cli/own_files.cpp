#include "cli/own_files.hpp"

#include <dlfcn.h>
#include <link.h>

namespace covey {
namespace {

namespace fs = std::filesystem;

/// The nearest folder above Covey's code, be that in the program or in the library, that holds one
/// of two files: the first if it is installed, the second if it was only built.
std::optional<fs::path> folder_with(const fs::path& installed, const fs::path& built,
                                    fs::path* found = nullptr) {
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
        if (found != nullptr) {
          *found = folder / file;
        }
        return folder;
      }
    }
  }
  return std::nullopt;
}

} // namespace

fs::path own_program() { return fs::read_symlink("/proc/self/exe"); }

std::optional<fs::path> own_prefix() { return folder_with(COVEY_SCENARIOS, "covey-config.cmake"); }

std::optional<fs::path> own_scenarios() {
  fs::path paper;
  return folder_with(COVEY_SCENARIOS "/paper.yaml", "scenarios/paper.yaml", &paper)
             ? std::optional{paper.parent_path()}
             : std::nullopt;
}

} // namespace covey
