#include <fmt/core.h>

#include "backends/containers/cleanup.hpp"
#include "cli/commands/commands.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/run_summary.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

Exit clean_up(const Arguments& arguments) {
  require_engine();
  Words removed;
  Words stuck;
  std::string text;
  for (const std::string& run : abandoned_runs()) {
    const Removal removal = remove_run(run);
    if (removal.items > 0) {
      removed.push_back(run);
      text += fmt::format("removed {}: {}\n", run, counted(removal.items, "item"));
    }
    if (removal.network_stuck) {
      stuck.push_back(run);
      warn(stuck_network_warning(run));
    }
  }
  arguments.has("json")
      ? print_json({{"removed", json_list(removed)}, {"stuck_networks", json_list(stuck)}})
      : print(text.empty() ? "nothing to remove\n" : text);
  return Exit::success;
}

} // namespace

Subcommand clean_command() {
  return {.name = "clean",
          .usage = "[--json]",
          .summary = "Remove the containers, networks and volumes of runs that were killed",
          .options = {option::json},
          .examples = "  covey clean\n",
          .run = clean_up};
}

} // namespace covey
