#include "util/install_paths.hpp"

#include <dlfcn.h>
#include <link.h>

#include <fmt/core.h>

#include "util/shell.hpp"

namespace covey {
namespace {

namespace fs = std::filesystem;

fs::path program_path() { return fs::read_symlink("/proc/self/exe"); }

struct InstalledFile {
  fs::path prefix;
  fs::path file;
};

/// Looks in the folders above Covey's code, be that in the program or in the library, for one of
/// two files: the first if it is installed, the second if it was only built.
std::optional<InstalledFile> find_installed(const fs::path& installed, const fs::path& built) {
  constexpr int most_levels = 4;
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&program_words), &symbol, reinterpret_cast<void**>(&object),
          RTLD_DL_LINKMAP);
  std::error_code ignored;
  fs::path folder = object != nullptr && *object->l_name != '\0'
                        ? fs::canonical(object->l_name, ignored)
                        : program_path();
  for (int level = 0; level < most_levels; ++level) {
    folder = folder.parent_path();
    for (const fs::path& file : {installed, built}) {
      if (fs::exists(folder / file, ignored)) {
        return InstalledFile{folder, folder / file};
      }
    }
  }
  return std::nullopt;
}

std::vector<std::string> words_to_start;

} // namespace

std::vector<std::string> program_words() {
  return words_to_start.empty() ? std::vector{program_path().string()} : words_to_start;
}

void set_program_words(std::vector<std::string> words) { words_to_start = std::move(words); }

std::string program_command() {
  return !words_to_start.empty() || program_path().filename() == "covey"
             ? "covey"
             : shell_word(program_path());
}

std::optional<fs::path> install_prefix() {
  const auto found = find_installed(COVEY_SCENARIOS, "covey-config.cmake");
  return found ? std::optional{found->prefix} : std::nullopt;
}

std::optional<fs::path> scenarios_folder() {
  const auto found = find_installed(COVEY_SCENARIOS "/paper.yaml", "scenarios/paper.yaml");
  return found ? std::optional{found->file.parent_path()} : std::nullopt;
}

std::optional<fs::path> plugin_path(std::string_view name) {
  return private_file_path(fmt::format("libcovey_{}.so", name));
}

std::optional<fs::path> private_file_path(std::string_view file) {
  const std::optional<fs::path> prefix = install_prefix();
  for (const char* folder : {COVEY_PLUGINS, "plugins"}) {
    std::error_code ignored;
    if (prefix && fs::exists(*prefix / folder / file, ignored)) {
      return *prefix / folder / file;
    }
  }
  return std::nullopt;
}

} // namespace covey
