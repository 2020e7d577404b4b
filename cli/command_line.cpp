#include "cli/command_line.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include <fmt/core.h>

#include "backends/launchers.hpp"
#include "backends/plugins.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "process/python_host.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string overview(const std::vector<Subcommand>& commands) {
  std::string text =
      "Covey emulates a robot swarm that talks over a bad radio. One scenario and one "
      "seed\ngive the same run on every backend.\n\n"
      "Usage: covey COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Subcommand& command : commands) {
    text += fmt::format("  {:<9}{}\n", command.name, command.summary);
  }
  return text +
         "\nExamples:\n"
         "  covey run paper --report run.html\n"
         "  covey run lossy --backend processes --trace run.mcap\n"
         "  covey replay run.mcap\n"
         "  covey sweep paper --vary agents.count=2..14\n\n"
         "`covey COMMAND --help` lists a command's options, and `covey --version` the release.\n"
         "Exit status: 0 success, 1 the goal or an expectation failed, 2 bad input,\n"
         "3 the run itself broke, 130 interrupted.\n";
}

Exit dispatch(std::vector<std::string> words) {
  const std::vector<Subcommand> commands{
      run_command(),    init_command(),    check_command(),   sweep_command(),  analyze_command(),
      plan_command(),   hunt_command(),    explain_command(), retest_command(), inspect_command(),
      report_command(), world_command(),   agent_command(),   fault_command(),  export_command(),
      replay_command(), compose_command(), clean_command(),   keygen_command(), schema_command()};
  if (words.empty()) {
    print_error_text(overview(commands));
    return Exit::bad_input;
  }
  if (words.size() == 2 && words[0] == "help") {
    words = {words[1], "--help"};
  }
  const std::string& first = words.front();
  if (first == "--help" || first == "-h" || first == "help" || first == "--version") {
    print(first == "--version" ? "covey " COVEY_VERSION "\n" : overview(commands));
    return Exit::success;
  }
  const auto command = std::ranges::find(commands, first, &Subcommand::name);
  if (command == commands.end()) {
    std::vector<std::string_view> names(commands.size());
    std::ranges::transform(commands, names.begin(), &Subcommand::name);
    throw InputError(
        fmt::format("unknown command {}; {}", excerpt(first), suggestion(first, names)));
  }
  const Arguments arguments{*command, {words.begin() + 1, words.end()}};
  if (arguments.has("help")) {
    print(help_for(*command));
    return Exit::success;
  }
  return command->run(arguments);
}

void explain_lack_of_memory() {
  std::set_new_handler([] { throw OutOfMemory{}; });
  // Memory may also run out where nothing can be thrown, as in a destructor.
  static const std::terminate_handler usual = std::set_terminate([] {
    try {
      if (const std::exception_ptr error = std::current_exception()) {
        std::rethrow_exception(error);
      }
    } catch (const std::bad_alloc&) {
      std::fprintf(stderr, "covey: %s\n", OutOfMemory{}.what());
      std::_Exit(static_cast<int>(Exit::broken));
    } catch (...) { // The usual handler names it.
    }
    usual();
  });
}

Exit run_guarded(std::vector<std::string> words) {
  try {
    const Exit status = dispatch(std::move(words));
    finish_output();
    return status;
  } catch (const InputError& error) {
    complain(error.what());
    return Exit::bad_input;
  } catch (const std::bad_alloc&) { // Some libraries throw their own.
    complain(OutOfMemory{}.what());
    return Exit::broken;
  } catch (const std::exception& error) {
    complain(error.what());
    return Exit::broken;
  }
}

void register_optional_parts() {
  register_physics_plugin();
  register_python_functions([]() -> PythonFunctions& { return python_host(); });
}

} // namespace

int call_command(std::vector<std::string> words) {
  register_optional_parts();
  return static_cast<int>(run_guarded(std::move(words)));
}

int run_command_line(int argc, char** argv) {
  // A file that outgrows its limit should fail like one on a full disk, not end the process.
  std::signal(SIGXFSZ, SIG_IGN);
  explain_lack_of_memory();
  reserve_output();
  register_optional_parts();
  const auto status = static_cast<int>(run_guarded({argv + 1, argv + argc}));
  if (worker_thread_abandoned()) {
    std::_Exit(status);
  }
  return status;
}

} // namespace covey
