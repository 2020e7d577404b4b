#include <filesystem>

#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "generated/starter_files.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/output_file.hpp"
#include "util/pattern.hpp"
#include "util/shell.hpp"

namespace covey {
namespace {

struct Starter {
  std::vector<std::pair<std::string, std::string>> files; ///< Their names and texts.
  std::string commands;                                   ///< What to type in its folder.
};

Starter controller_starter(const Arguments& arguments) {
  if (arguments.choice("language", {"python", "cpp"}) == 0) {
    return {{generated::python_starter.begin(), generated::python_starter.end()},
            "  covey run scenario.yaml\n"};
  }
  const std::optional<std::filesystem::path> prefix = install_prefix();
  return {{generated::cpp_starter.begin(), generated::cpp_starter.end()},
          fmt::format(
              "  cmake -S . -B build{}\n  cmake --build build\n  build/swarm run scenario.yaml\n",
              prefix ? " -DCMAKE_PREFIX_PATH=" + shell_word(*prefix) : "")};
}

/// The same scenario, with the Compose file's services in the place of its commands.
std::string in_images(std::string_view scenario) {
  std::string text = Pattern{R"( +command: [^\n]*\n)"}.erased_from(std::string{scenario});
  return text.insert(text.find("duration:"), "compose: compose.yaml\n");
}

Starter template_starter(const Arguments& arguments) {
  const std::array<std::pair<const generated::Files*, std::string_view>, 4> templates{{
      {&generated::ros2_template, "source /opt/ros/kilted/setup.bash    # Or your own ROS 2."},
      {&generated::mqtt_template, "pip install paho-mqtt                # And install Mosquitto."},
      {&generated::zenoh_peers_template, "pip install eclipse-zenoh"},
      {&generated::mavlink_template, "pip install pymavlink"},
  }};
  const auto& [files, needs] =
      templates.at(arguments.choice("template", {"ros2", "mqtt", "zenoh", "mavlink"}));
  Starter starter{{files->begin(), files->end()},
                  fmt::format("  {}\n  covey run scenario.yaml --report run.html\n"
                              "  covey hunt scenario.yaml --time 5m\n\n"
                              "Or, with nothing installed but Docker:\n  docker compose build\n"
                              "  covey hunt in-images.yaml --time 5m\n",
                              needs)};
  starter.files.emplace_back("in-images.yaml", in_images(files->back().second));
  return starter;
}

Exit write_starter(const Arguments& arguments) {
  namespace fs = std::filesystem;
  arguments.exclude("language", "template");
  const Starter starter =
      arguments.has("template") ? template_starter(arguments) : controller_starter(arguments);
  const fs::path folder = arguments.operands().front();
  for (const auto& [name, text] : starter.files) {
    require_unused(folder / name);
  }
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw InputError(fmt::format("{}: {}; name a folder that you can write to", folder.string(),
                                 error.message()));
  }
  for (const auto& [name, text] : starter.files) {
    OutputFile{folder / name, "file", ""}.write(text);
    print(fmt::format("wrote {}\n", (folder / name).string()));
  }
  print(fmt::format("\nRun it with:\n  cd {}\n{}", shell_word(folder), starter.commands));
  return Exit::success;
}

} // namespace

Subcommand init_command() {
  return {.name = "init",
          .usage = "DIR [--language python|cpp | --template ros2|mqtt|zenoh|mavlink]",
          .summary = "Write a working controller or fleet, with a scenario, to start from",
          .operand = "a folder",
          .options = {{"language", "NAME", "Of a controller: python (the default) or cpp"},
                      {"template", "NAME",
                       "Programs on Wi-Fi, with a Compose file: ros2, mqtt, zenoh or mavlink"}},
          .examples = "  covey init search --language python && covey run search/scenario.yaml\n"
                      "  covey init fleet --template ros2 && covey hunt fleet/scenario.yaml\n",
          .run = write_starter};
}

} // namespace covey
