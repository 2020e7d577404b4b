#include "cli/options.hpp"

#include <filesystem>
#include <limits>
#include <set>

#include <fmt/core.h>

#include "cli/caller.hpp"
#include "cli/logs.hpp"
#include "cli/output/console.hpp"
#include "config/keys/agents.hpp"
#include "config/service_loader.hpp"
#include "model/limits.hpp"
#include "process/python_host.hpp"
#include "studies/trial_runner.hpp"
#include "util/cores.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {

std::string locate_scenario(const std::string& name) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const std::string stem = fs::path{name}.stem();
  if (stem != name && !fs::exists(name, ignored) &&
      fs::exists(scenarios_folder().value_or("") / (stem + ".yaml"), ignored)) {
    throw InputError(fmt::format(
        "{}: there is no such file; for the ready scenario, write just \"{}\"", name, stem));
  }
  if (fs::exists(fs::path{name} / "campaign.json", ignored)) {
    throw InputError(fmt::format("{0}: is a campaign, and this needs a scenario first, or one "
                                 "failure, as in {0}/failures/ID.yaml",
                                 name));
  }
  if (name.find_first_of("./\\") != std::string::npos || fs::is_regular_file(name, ignored)) {
    return name;
  }
  std::set<std::string> known;
  for (const auto& entry : fs::directory_iterator{scenarios_folder().value_or(""), ignored}) {
    const fs::path& file = entry.path();
    if (file.extension() == ".yaml" && *known.insert(file.stem()).first == name) {
      return file;
    }
  }
  if (known.empty()) {
    return name;
  }
  throw InputError(fmt::format("{} is neither a file nor a ready scenario; {}", excerpt(name),
                               suggestion(name, {known.begin(), known.end()})));
}

std::string scenario_path(const Arguments& arguments) {
  const std::string& name = arguments.operands().front();
  return caller != nullptr && caller->scenario ? name : locate_scenario(name);
}

Node scenario_root(const Arguments& arguments) {
  const std::string path = scenario_path(arguments);
  return caller != nullptr && caller->scenario
             ? parse_overridden(*caller->scenario, path, arguments.all("set"))
             : load_overridden(path, arguments.all("set"));
}

std::optional<std::uint64_t> seed_from(const Arguments& arguments) {
  return arguments.whole("seed", 0, std::numeric_limits<std::uint64_t>::max());
}

std::string run_command_for(const Arguments& arguments, std::uint64_t seed) {
  return fmt::format("{} run {} --seed {}{}", program_command(),
                     shell_word(arguments.operands().front()), seed,
                     arguments.as_typed({"set", "backend", "workers", "image", "timeout"}));
}

std::string backend_for_errors(const Scenario& scenario) {
  return runs_users_code(scenario) ? " --backend processes" : "";
}

std::string replay_command_for(const std::string& trace, const Scenario& scenario) {
  return fmt::format("{} replay {}{}", program_command(), shell_word(trace),
                     assignments_of(scenario).empty() && !scenario.expect.checker &&
                             !scenario.has_robots() && !uses_python(scenario)
                         ? ""
                         : " --allow-exec");
}

SweepOptions sweep_options_from(const Arguments& arguments) {
  return {.threads = static_cast<unsigned>(
              arguments.whole("threads", 1, limits::sweep_threads).value_or(usable_cores())),
          .timeout = deadlines_from(arguments).program};
}

CheckedScenario scenario_from(const Arguments& arguments, bool only_checks) {
  ServiceLoader loader;
  loader.only_checks = only_checks;
  const std::optional<std::uint64_t> seed = seed_from(arguments);
  CheckedScenario checked =
      read_scenario(scenario_root(arguments), scenario_path(arguments), loader);
  checked.scenario.seed = seed.value_or(checked.scenario.seed);
  print_remarks(checked.remarks);
  return checked;
}

Deadlines deadlines_from(const Arguments& arguments) {
  const std::optional<std::chrono::milliseconds> timeout = arguments.duration("timeout");
  return {timeout.value_or(Deadlines{}.answer),
          arguments.duration("join-timeout").value_or(timeout.value_or(Deadlines{}.join)),
          timeout.value_or(Deadlines{}.program)};
}

BackendOptions backend_from(const Arguments& arguments) {
  const auto backend = static_cast<Backend>(
      arguments.choice("backend", {name_of(Backend::actors), name_of(Backend::processes),
                                   name_of(Backend::direct), name_of(Backend::containers)}));
  if (backend != Backend::containers && arguments.has("image")) {
    throw InputError("--image is for containers; add --backend containers, or remove it");
  }
  for (const std::string_view name : {"workers", "join-timeout"}) {
    if (backend == Backend::direct && arguments.has(name)) {
      throw InputError(fmt::format("--{} is about workers, and the direct backend has none; remove "
                                   "it, or choose another --backend",
                                   name));
    }
  }
  return {.backend = backend,
          .workers = arguments.whole("workers", 1, limits::worker_processes),
          .deadlines = deadlines_from(arguments),
          .program = program_words(),
          .logs = logs_from(arguments),
          .strace = arguments.text("strace").value_or(""),
          .image = image_from(arguments),
          .on_note = note};
}

std::optional<ReportFile> report_from(const Arguments& arguments) {
  for (const std::string_view other : {"trace", "junit", "csv", "out"}) {
    arguments.keep_apart("report", other);
  }
  const std::optional<std::string> path = arguments.text("report");
  return path ? std::optional{ReportFile{*path}} : std::nullopt;
}

void require_frames_for_pcap(const Arguments& arguments, const Scenario& scenario) {
  if (arguments.has("pcap") && !scenario.has_robots()) {
    throw InputError(
        "--pcap records the frames of unmodified programs, and no group has a `command`; "
        "for controllers' messages, use --trace");
  }
}

std::string image_from(const Arguments& arguments) {
  const char* inherited = std::getenv("COVEY_IMAGE");
  std::string image = arguments.text("image").value_or(inherited == nullptr ? "covey" : inherited);
  if (!is_image_name(image)) {
    throw InputError(fmt::format("{} is no name of a Docker image; correct --image or COVEY_IMAGE",
                                 excerpt(image)));
  }
  return image;
}

} // namespace covey
