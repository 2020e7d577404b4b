#include <boost/json/array.hpp>

#include "scenarios/reader/scenario_writer.hpp"
#include "studies/json_texts.hpp"
#include "studies/report/page.hpp"
#include "studies/report/run_data.hpp"

namespace covey {
namespace {

namespace json = boost::json;

json::array cell_data(Cell cell) { return {cell.x, cell.y}; }

json::object fault_data(const Fault& fault) {
  json::object data{{"kind", name_of(fault.kind)}, {"from", fault.from}, {"yaml", to_yaml(fault)}};
  if (fault.until != never) {
    data["until"] = fault.until;
  }
  if (const std::optional<Region>& region = fault.aim.region) {
    data["region"] = {{"low", cell_data(region->low)},
                      {"high", cell_data(region->high)},
                      {"radius", region->radius}};
  }
  return data;
}

} // namespace

Story story_of(const Result& result) {
  Story story{.outcome = std::string{name_of(result.verdict.outcome)},
              .reason = result.verdict.reason,
              .digest = result.digest,
              .reproducible = result.why_not_reproducible.empty(),
              .faults = result.faults,
              .hits = result.ledger.hits};
  story.hits.resize(story.faults.size());
  return story;
}

json::object stage_data(const Reel& reel) {
  const Scenario& scenario = reel.scenario();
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
          {"agents", reel.agents()},
          {"causes", causes}};
}

json::object story_data(const Reel& reel, const Story& story) {
  json::array faults;
  for (const Fault& fault : story.faults) {
    json::object data = fault_data(fault);
    if (faults.size() < story.hits.size()) {
      data["hits"] = story.hits[faults.size()];
    }
    faults.push_back(data);
  }
  return {{"outcome", valid_utf8(story.outcome)},   {"reason", valid_utf8(story.reason)},
          {"digest", valid_utf8(story.digest)},     {"reproducible", story.reproducible},
          {"command", valid_utf8(story.command)},   {"faults", faults},
          {"warnings", json_texts(story.warnings)}, {"stride", reel.stride()},
          {"delivered", reel.delivered()},          {"dropped", reel.dropped()}};
}

std::string run_report(Reel& reel, const Story& story) {
  constexpr std::size_t comfortable = 8'000'000;
  constexpr std::size_t most = 18'000'000;
  std::string slides = pack_slides(reel.slides(), sizeof(double));
  const bool rounded = slides.size() > comfortable;
  if (rounded) {
    do {
      slides = pack_slides(reel.slides(), sizeof(double) / 2);
    } while (slides.size() > most && reel.thin());
  }
  return make_page("run", {{"stage", stage_data(reel)},
                           {"story", story_data(reel, story)},
                           {"rounded", rounded},
                           {"slides", slides}});
}

} // namespace covey
