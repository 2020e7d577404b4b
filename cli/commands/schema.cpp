#include "cli/commands/commands.hpp"
#include "cli/output/json.hpp"
#include "config/scenario_writer.hpp"

namespace covey {

Subcommand schema_command() {
  return {.name = "schema",
          .summary = "Print the JSON Schema of scenarios, with which editors complete them",
          .examples = "  covey schema > covey.schema.json\n",
          .run = [](const Arguments&) {
            print_json(scenario_schema());
            return Exit::success;
          }};
}

} // namespace covey
