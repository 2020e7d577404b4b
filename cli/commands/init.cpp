#include <filesystem>

#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "generated/starter_files.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/shell.hpp"

namespace covey {
namespace {

Exit write_starter(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const bool python = arguments.choice("language", {"python", "cpp"}) == 0;
  const fs::path folder = arguments.operands().front();
  const auto& files = python ? generated::python_starter : generated::cpp_starter;
  for (const auto& [name, text] : files) {
    require_unused(folder / name);
  }
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw InputError(fmt::format("{}: {}; name a folder that you can write to", folder.string(),
                                 error.message()));
  }
  for (const auto& [name, text] : files) {
    OutputFile{folder / name, "file", ""}.write(text);
    print(fmt::format("wrote {}\n", (folder / name).string()));
  }
  print(fmt::format("\nRun it with:\n  cd {}\n", shell_word(folder)));
  if (python) {
    print("  covey run scenario.yaml\n");
  } else {
    const std::optional<fs::path> prefix = install_prefix();
    print(fmt::format(
        "  cmake -S . -B build{}\n  cmake --build build\n  build/swarm run scenario.yaml\n",
        prefix ? " -DCMAKE_PREFIX_PATH=" + shell_word(*prefix) : ""));
  }
  return Exit::success;
}

} // namespace

Subcommand init_command() {
  return {.name = "init",
          .usage = "DIR [--language python|cpp]",
          .summary = "Write a working controller and scenario to start from",
          .operand = "a folder",
          .options = {{"language", "NAME", "python (the default) or cpp"}},
          .examples = "  covey init search --language python && covey run search/scenario.yaml\n",
          .run = write_starter};
}

} // namespace covey
