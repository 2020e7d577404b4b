#include <boost/json/array.hpp>
#include <fmt/core.h>

#include "actors/containers/leftovers.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "cli/summary.hpp"

namespace covey {
namespace {

Exit clean_up(const Arguments& arguments) {
  require_engine();
  const Words runs = abandoned_runs();
  std::string text = runs.empty() ? "nothing to remove\n" : "";
  for (const std::string& run : runs) {
    text += fmt::format("removed {}: {}\n", run, counted(remove_run(run), "item"));
  }
  arguments.has("json") ? print_json({{"removed", boost::json::array(runs.begin(), runs.end())}})
                        : print(text);
  return Exit::success;
}

} // namespace

Command clean_command() {
  return {.name = "clean",
          .usage = "[--json]",
          .summary = "Remove the containers, networks and volumes of runs that were killed",
          .options = {option::json},
          .examples = "  covey clean\n",
          .run = clean_up};
}

} // namespace covey
