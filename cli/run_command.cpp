#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/session.hpp"

namespace covey {

Command run_command() {
  return {.name = "run",
          .usage = "SCENARIO [OPTIONS]",
          .summary = "Run a scenario",
          .operand = scenario_operand,
          .options = {option::backend, option::workers, option::seed, option::set, option::trace,
                      option::json, option::junit, option::logs, option::control, option::pace,
                      option::timeout, option::join_timeout, option::insecure},
          .examples = "  covey run paper\n"
                      "  covey run search.yaml --seed 7 --set agents.count=14 --trace run.mcap\n"
                      "  covey run lossy --backend processes --json\n"
                      "  covey run gossip --pace 200ms --control tcp://127.0.0.1:7001\n",
          .run = [](const Arguments& arguments) {
            return run_and_report(arguments, backend_from(arguments));
          }};
}

} // namespace covey
