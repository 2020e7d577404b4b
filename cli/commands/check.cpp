#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "cli/output/movement_summary.hpp"
#include "cli/output/network_summary.hpp"
#include "cli/output/run_summary.hpp"
#include "config/maps/text_map.hpp"
#include "model/world/crowding.hpp"
#include "util/json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::vector<std::string> drawing_of(const Scenario& scenario) {
  std::vector<std::string> rows = draw_walls(*scenario.grid);
  for (const Feature& feature : scenario.features) {
    for (const Cell cell : feature.cells) {
      rows[static_cast<std::size_t>(cell.y)][static_cast<std::size_t>(cell.x)] = '*';
    }
  }
  return rows;
}

std::string services_summary(const Scenario& scenario) {
  std::string text;
  const AgentNames names = scenario.names();
  for (const Group& group : scenario.groups) {
    for (const Service& service : group.robot ? group.robot->services : std::vector<Service>{}) {
      text += fmt::format("  {}: {}{} {:.19}\n", names.text({group.agents()}),
                          service.name == group.label() ? ""
                                                        : "the service " + service.name + ", from ",
                          printable(service.images.front(), 200),
                          service.digest.empty() ? "(missing)" : service.digest);
    }
  }
  return text;
}

Exit check_scenario(const Arguments& arguments) {
  const auto [scenario, remarks] = scenario_from(arguments, true);
  refuse_crowded_start(scenario);
  const Grid& grid = *scenario.grid;
  const std::uint32_t regions = Regions{grid}.count;
  const std::vector<std::string> rows =
      arguments.has("draw") ? drawing_of(scenario) : std::vector<std::string>{};
  if (!arguments.has("json")) {
    for (const std::string& row : rows) {
      print(row + "\n");
    }
    print(fmt::format("{} is valid: {} by {}, {} in {}; {}, {}, {}\n", scenario.name, grid.width(),
                      grid.height(), counted(grid.open_cells(), "open cell"),
                      counted(regions, "region"), counted(scenario.agent_count(), "agent"),
                      counted(scenario.features.size(), "feature"),
                      counted(scenario.faults.size(), "fault")));
    print(movement_summary(scenario) + networks_summary(scenario) + services_summary(scenario));
    return Exit::success;
  }
  const AgentNames names = scenario.names();
  Json facts{{"name", scenario.name},
             {"width", grid.width()},
             {"height", grid.height()},
             {"open_cells", grid.open_cells()},
             {"regions", regions},
             {"agents", scenario.agent_count()},
             {"features", scenario.features.size()},
             {"faults", scenario.faults.size()},
             {"drawing", json_list(rows)},
             {"notes", json_list(remarks.notes)},
             {"warnings", json_list(remarks.warnings)}};
  facts.update(movement_json(scenario));
  if (!scenario.networks.empty()) {
    facts["networks"] = networks_json(scenario);
  }
  if (!scenario.image_digests.empty()) {
    facts["image_digests"] = scenario.image_digests;
  }
  for (AgentId id = 1; !names.groups().empty() && id <= scenario.agent_count(); ++id) {
    facts["names"].push_back(names.host(id));
  }
  print_json(facts);
  return Exit::success;
}

} // namespace

Subcommand check_command() {
  return {.name = "check",
          .usage = "SCENARIO [OPTIONS]",
          .summary = "Check a scenario, its map and its movement without running it",
          .operand = scenario_operand,
          .options = {option::set,
                      option::json,
                      {"draw", "", "show the grid: # for walls and * for features"}},
          .examples = "  covey check search.yaml\n"
                      "  covey check search.yaml --set world.cell_size=0.5 --json\n",
          .run = check_scenario};
}

} // namespace covey
