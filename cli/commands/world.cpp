#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/key_files.hpp"
#include "cli/logs.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/run_options.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

Exit host_world(const Arguments& arguments) {
  arguments.exclude("keys", "publish-keys");
  const std::optional<std::string> shared = arguments.text("publish-keys");
  const std::optional<CurveKey> key =
      shared ? publish_keys(*shared, arguments.has("control")) : key_from(arguments, Role::world);
  const std::optional<Endpoint> listen = arguments.listener("listen", key.has_value());
  if (!listen) {
    throw InputError("--listen is missing; add it, as in --listen tcp://127.0.0.1:7000");
  }
  return run_and_print(arguments,
                       {.backend = Backend::by_hand,
                        .deadlines = deadlines_from(arguments),
                        .logs = logs_from(arguments),
                        .listen = *listen,
                        .key = key,
                        .on_note = note},
                       key);
}

} // namespace

Subcommand world_command() {
  return {.name = "world",
          .usage = "SCENARIO --listen ENDPOINT [OPTIONS]",
          .summary = "Wait for agents that you start yourself, then run a scenario",
          .operand = scenario_operand,
          .options = {{"listen", "ENDPOINT", "where agents join; port * lets the system choose"},
                      option::seed,
                      option::set,
                      option::trace,
                      option::no_payloads,
                      option::pcap,
                      {"logs", "DIR", "keep each robot's output here, as agent-N.log"},
                      option::frames,
                      option::report,
                      option::watch,
                      option::watch_port,
                      option::json,
                      option::junit,
                      option::control,
                      option::pace,
                      {"timeout", "TIME", "give up on a worker that is silent this long (30s)"},
                      option::join_timeout,
                      option::keys,
                      {"publish-keys", "DIR",
                       "make keys for this run, and leave the agents' here for all to read"},
                      option::insecure},
          .examples = "  covey world paper --listen tcp://127.0.0.1:7000 &\n"
                      "  covey agent --world tcp://127.0.0.1:7000 --count 5\n",
          .run = host_world};
}

} // namespace covey
