#include <boost/json/array.hpp>

#include "config/scenario_writer.hpp"
#include "report/page.hpp"
#include "report/run_data.hpp"
#include "util/encoding.hpp"
#include "util/json.hpp"

namespace covey {
namespace {

namespace json = boost::json;

json::array cell_data(Cell cell) { return {cell.x, cell.y}; }

json::object fault_data(const Fault& fault) {
  json::object data{{"kind", name_of(fault.kind)}, {"from", fault.from}, {"yaml", to_yaml(fault)}};
  if (fault.until != never) {
    data["until"] = fault.until;
  }
  if (const std::optional<Region>& region = fault.target.region) {
    data["region"] = {{"low", cell_data(region->low)},
                      {"high", cell_data(region->high)},
                      {"radius", region->radius}};
  }
  return data;
}

} // namespace

RunDetails details_of(const Result& result) {
  RunDetails details{.outcome = std::string{name_of(result.verdict.outcome)},
                     .reason = result.verdict.reason,
                     .digest = result.digest,
                     .reproducible = result.why_not_reproducible.empty(),
                     .faults = result.faults,
                     .hits = result.stats.hits};
  details.hits.resize(details.faults.size());
  return details;
}

json::object setup_data(const ReplayBuffer& buffer) {
  const Scenario& scenario = buffer.scenario();
  const Grid& grid = *scenario.grid;
  std::string open(grid.size(), '\0');
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    open[i] = grid.is_open(grid.cell_at(i)) ? 1 : 0;
  }
  json::array features;
  for (const Feature& feature : scenario.features) {
    json::array cells;
    std::ranges::transform(feature.cells, std::back_inserter(cells), cell_data);
    features.push_back({{"cells", cells}, {"value", feature.value}});
  }
  json::array causes;
  for (std::size_t cause = 0; cause < cause_count; ++cause) {
    causes.emplace_back(name_of(static_cast<Cause>(cause)));
  }
  json::value physics;
  if (const std::optional<Physics>& given = scenario.physics) {
    physics = {{"stepTime", given->step_time},
               {"camera", {given->camera.width, given->camera.height}}};
  }
  return {{"name", valid_utf8(scenario.name)},
          {"physics", physics},
          {"seed", std::to_string(scenario.seed)},
          {"width", grid.width()},
          {"height", grid.height()},
          {"open", pack_bytes(open)},
          {"features", features},
          {"epsilon", scenario.goal.epsilon},
          {"swarm", scenario.agent_count()},
          {"agents", buffer.agents()},
          {"causes", causes}};
}

json::object details_data(const ReplayBuffer& buffer, const RunDetails& details) {
  json::array faults;
  for (const Fault& fault : details.faults) {
    json::object data = fault_data(fault);
    if (faults.size() < details.hits.size()) {
      data["hits"] = details.hits[faults.size()];
    }
    faults.push_back(data);
  }
  return {{"outcome", valid_utf8(details.outcome)},   {"reason", valid_utf8(details.reason)},
          {"digest", valid_utf8(details.digest)},     {"reproducible", details.reproducible},
          {"command", valid_utf8(details.command)},   {"faults", faults},
          {"warnings", json_texts(details.warnings)}, {"stride", buffer.stride()},
          {"delivered", buffer.delivered()},          {"dropped", buffer.dropped()}};
}

std::string run_report(ReplayBuffer& buffer, const RunDetails& details) {
  constexpr std::size_t comfortable = 8'000'000;
  constexpr std::size_t most = 18'000'000;
  std::string steps = pack_steps(buffer.steps(), sizeof(double));
  const bool rounded = steps.size() > comfortable;
  if (rounded) {
    do {
      steps = pack_steps(buffer.steps(), sizeof(double) / 2);
    } while (steps.size() > most && buffer.thin());
  }
  return make_page("run", {{"setup", setup_data(buffer)},
                           {"details", details_data(buffer, details)},
                           {"rounded", rounded},
                           {"snapshots", steps}});
}

} // namespace covey
