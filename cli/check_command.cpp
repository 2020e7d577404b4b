#include <boost/json/array.hpp>
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "cli/summary.hpp"
#include "network/codec.hpp"

namespace covey {
namespace {

Exit check_scenario(const Arguments& arguments) {
  const auto [scenario, notes] = scenario_from(arguments);
  const Grid& grid = *scenario.grid;
  const std::uint32_t regions = Regions{grid}.count;
  if (!arguments.has("json")) {
    print(fmt::format("{} is valid: {} by {}, {} in {}; {}, {}, {}\n", scenario.name, grid.width(),
                      grid.height(), counted(grid.open_cells(), "open cell"),
                      counted(regions, "region"), counted(scenario.agent_count(), "agent"),
                      counted(scenario.features.size(), "feature"),
                      counted(scenario.faults.size(), "fault")));
    return Exit::success;
  }
  boost::json::array texts;
  for (const std::string& text : notes) {
    texts.emplace_back(valid_utf8(text));
  }
  print_json({{"name", valid_utf8(scenario.name)},
              {"width", grid.width()},
              {"height", grid.height()},
              {"open_cells", grid.open_cells()},
              {"regions", regions},
              {"agents", scenario.agent_count()},
              {"features", scenario.features.size()},
              {"faults", scenario.faults.size()},
              {"notes", texts}});
  return Exit::success;
}

} // namespace

Command check_command() {
  return {.name = "check",
          .usage = "SCENARIO [OPTIONS]",
          .summary = "Check a scenario and its map without running it",
          .operand = scenario_operand,
          .options = {option::set, option::json},
          .examples = "  covey check search.yaml\n"
                      "  covey check search.yaml --set world.cell_size=0.5 --json\n",
          .run = check_scenario};
}

} // namespace covey
