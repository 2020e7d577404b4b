#include "cli/commands/commands.hpp"
#include "cli/key_files.hpp"
#include "cli/options.hpp"
#include "cli/run_options.hpp"
#include "util/errors.hpp"

namespace covey {

Subcommand run_command() {
  return {
      .name = "run",
      .usage = "SCENARIO [OPTIONS]",
      .summary = "Run a scenario",
      .operand = scenario_operand,
      .options =
          {option::backend, option::workers,
           option::seed,    option::set,
           option::trace,   option::no_payloads,
           option::pcap,    {"verify", "", "run it twice, and show the first thing that differs"},
           option::frames,  option::report,
           option::watch,   option::watch_port,
           option::json,    option::junit,
           option::logs,    option::strace,
           option::control, option::pace,
           option::timeout, option::join_timeout,
           option::image,   option::keys,
           option::insecure},
      .examples = "  covey run paper\n"
                  "  covey run search.yaml --seed 7 --set agents.count=14 --trace run.mcap\n"
                  "  covey run disaster --watch --report run.html\n"
                  "  covey run lossy --backend processes --json\n"
                  "  covey run gossip --pace 200ms --control tcp://127.0.0.1:7001\n",
      .run = [](const Arguments& arguments) {
        if (!arguments.has("control") && (arguments.has("keys") || arguments.has("insecure"))) {
          throw InputError(
              "--keys and --insecure are for --control here; add that, or remove them");
        }
        return run_and_print(arguments, backend_from(arguments), key_from(arguments, Role::world));
      }};
}

} // namespace covey
