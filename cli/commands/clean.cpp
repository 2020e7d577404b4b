#include <fmt/core.h>

#include "backends/containers/cleanup.hpp"
#include "cli/commands/commands.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/run_summary.hpp"
#include "images/cache.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

Exit clean_up(const Arguments& arguments) {
  const CacheRemoval images = empty_cache();
  if (images.in_use > 0) {
    note(fmt::format("the cache keeps {} that a run is using", counted(images.in_use, "image")));
  }
  const bool has_engine = try_captured({"docker", "version"}).ok;
  if (!has_engine) {
    note("no Docker engine answers, so only the cache of images is emptied");
  }
  Words removed;
  Words stuck;
  std::string text = images.removed == 0 ? ""
                                         : fmt::format("removed {} from the cache\n",
                                                       counted(images.removed, "image"));
  for (const std::string& run : has_engine ? abandoned_runs() : decltype(abandoned_runs()){}) {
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
  arguments.has("json") ? print_json({{"removed", json_list(removed)},
                                      {"stuck_networks", json_list(stuck)},
                                      {"images", images.removed}})
                        : print(text.empty() ? "nothing to remove\n" : text);
  return Exit::success;
}

} // namespace

Subcommand clean_command() {
  return {.name = "clean",
          .usage = "[--json]",
          .summary =
              "Empty the cache of images, and remove the containers of runs that were killed",
          .options = {option::json},
          .examples = "  covey clean\n",
          .run = clean_up};
}

} // namespace covey
