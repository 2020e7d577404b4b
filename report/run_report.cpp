
#include "config/scenario_writer.hpp"
#include "model/faults/fault_kind.hpp"
#include "model/link/lookahead.hpp"
#include "model/networks/network_kind.hpp"
#include "report/page.hpp"
#include "report/run_data.hpp"
#include "report/story/message_events.hpp"
#include "report/story/story.hpp"
#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/json.hpp"
#include <filesystem>

namespace covey {
namespace {

Json cell_data(Cell cell) { return {cell.x, cell.y}; }

Json fault_data(const Fault& fault, const FaultSpan& span, const Scenario& scenario) {
  Json data{{"kind", fault.kind->name()},
            {"from", span.from.step},
            {"yaml", to_yaml(fault, scenario.names())}};
  if (span.until.step != never) {
    data["until"] = span.until.step;
  }
  if (const Time step = std::max(fault.step_length, scenario.spoken_step_length());
      step != Time{}) {
    data["seconds"] = {in_seconds(span.from.time(step)),
                       in_seconds(std::min(span.until.time(step), latest_time))};
  }
  if (const std::optional<Region>& region = fault.target.region) {
    data["region"] = {{"low", cell_data(region->low)},
                      {"high", cell_data(region->high)},
                      {"radius", region->radius}};
  }
  return data;
}

/// Null for a scenario that counts only in cells.
Json metres_data(const Scenario& scenario) {
  if (!scenario.uses_metres()) {
    return {};
  }
  Json movers = Json::array();
  for (const Group& group : scenario.groups) {
    if (group.mobility.has_positions()) {
      movers.push_back({group.first - 1, group.count});
    }
  }
  const Scale& scale = scenario.scale;
  return {{"cellSize", scale.cell_size},
          {"origin", {scale.origin.x, scale.origin.y}},
          {"yUp", scale.y_up},
          {"movers", movers},
          {"hasHeights", scenario.is_3d()}};
}

Json near_miss_data(const NearMiss& miss) {
  return json_object("metres", miss.metres, "seconds", miss.seconds, "agents", miss.agents, "place",
                     xyz_of(miss.place));
}

Json radio_data(const Radio& radio) {
  Json data{{"range", radio.range}, {"lineOfSight", radio.line_of_sight}};
  if (const std::optional<PathLoss>& loss = radio.path_loss) {
    data["signal"] = {{"atOneMetre", radio.power_dbm - loss->reference_db},
                      {"exponent", loss->exponent},
                      {"wall", loss->wall_db},
                      {"sensitivity", radio.sensitivity_dbm}};
  }
  return data;
}

Json networks_data(const Scenario& scenario) {
  const double cell_size = scenario.scale.cell_size;
  return json_list(scenario.networks, [&](const NetworkSpec& network) {
    Radio radio = network.radio;
    radio.range = network.kind->range_in_metres(network, cell_size).value_or(0) / cell_size;
    return json_object("name", network.name, "radio", radio_data(radio), "accessPoints",
                       json_list(network.access_points, [&](Point place) {
                         const Point cells = scenario.scale.to_cells(place);
                         return Json::array({cells.x, cells.y});
                       }));
  });
}

/// A frame that takes longer than this is shown as late.
Time usual_latency(const Scenario& scenario) {
  const auto of = [&](const Radio& radio) {
    return frame_latency(radio, scenario.step_length(), scenario.virtual_period.has_value());
  };
  Time longest = of(scenario.radio);
  for (const NetworkSpec& network : scenario.networks) {
    longest = std::max(longest, of(network.radio));
  }
  return longest;
}

} // namespace

RunDetails details_of(const Result& result) {
  RunDetails details{.outcome = std::string{name_of(result.verdict.outcome)},
                     .reason = result.verdict.reason,
                     .digest = result.digest,
                     .reproducible = result.why_not_reproducible().empty(),
                     .faults = result.faults,
                     .hits = result.stats.hits};
  details.hits.resize(details.faults.size());
  details.metrics = result.metrics;
  details.near_miss = result.near_miss;
  if (result.verdict.violation) {
    details.step_at_fault = result.step_at_fault();
    details.agents_at_fault = result.verdict.violation->at_fault();
    details.var_at_fault = result.verdict.violation->var;
    details.quoted = result.verdict.violation->lines;
    details.subject = result.verdict.violation->bracketed;
  }
  return details;
}

Json setup_data(const ReplayBuffer& buffer) {
  const Scenario& scenario = buffer.scenario();
  const Grid& grid = *scenario.grid;
  std::string open(grid.size(), '\0');
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    open[i] = grid.is_open(grid.cell_at(i)) ? 1 : 0;
  }
  Json features = Json::array();
  for (const Feature& feature : scenario.features) {
    Json cells = Json::array();
    std::ranges::transform(feature.cells, std::back_inserter(cells), cell_data);
    features.push_back({{"cells", cells}, {"value", feature.value}});
  }
  Json causes = Json::array();
  Json cause_words = Json::array();
  for (std::size_t cause = 0; cause < cause_count; ++cause) {
    causes.emplace_back(name_of(static_cast<Cause>(cause)));
    cause_words.emplace_back(why_lost(static_cast<Cause>(cause)));
  }
  Json physics;
  if (const std::optional<Physics>& given = scenario.physics) {
    physics = {{"stepTime", given->step_time},
               {"camera", {given->camera.width, given->camera.height}}};
  }
  Json groups = json_list(scenario.names().groups(), [](const AgentNames::Group& group) {
    return json_object("name", group.name, "first", group.agents.first, "last", group.agents.last,
                       "services", json_list(group.services));
  });
  std::set<std::string> sources;
  for (const Group& group : scenario.groups) {
    if (group.robot && !scenario.compose_file_of(*group.robot).empty()) {
      sources.insert(valid_utf8(
          std::filesystem::path{scenario.compose_file_of(*group.robot)}.filename().string()));
    }
  }
  return {{"name", scenario.name},
          {"groups", groups},
          {"composeFiles", json_list(sources)},
          {"images", Json(scenario.image_digests)},
          {"physics", physics},
          {"metres", metres_data(scenario)},
          {"radio", radio_data(scenario.radio)},
          {"networks", networks_data(scenario)},
          {"sharesAir", scenario.shares_air()},
          {"seed", std::to_string(scenario.seed)},
          {"width", grid.width()},
          {"height", grid.height()},
          {"open", pack_bytes(open)},
          {"features", features},
          {"epsilon", scenario.goal.epsilon},
          {"swarm", scenario.agent_count()},
          {"agents", buffer.agents()},
          {"stepSeconds", in_seconds(scenario.step_length())},
          {"latencySeconds", in_seconds(usual_latency(scenario))},
          {"hasRobots", scenario.has_robots()},
          {"hasMessages", buffer.keeps_messages()},
          {"causes", causes},
          {"causeWords", cause_words}};
}

Json details_data(const ReplayBuffer& buffer, const RunDetails& details) {
  Json faults = Json::array();
  for (const Fault& fault : details.faults) {
    Json data = fault_data(fault, details.span_of(faults.size()), buffer.scenario());
    if (faults.size() < details.hits.size()) {
      data["hits"] = details.hits[faults.size()];
    }
    faults.push_back(data);
  }
  return {{"outcome", details.outcome},
          {"reason", details.reason},
          {"digest", details.digest},
          {"reproducible", details.reproducible},
          {"command", details.command},
          {"faults", faults},
          {"warnings", json_list(details.warnings)},
          {"stride", buffer.stride()},
          {"messagesFrom", buffer.messages_from()},
          {"metrics", Json(details.metrics)},
          {"stepAtFault", or_null(details.step_at_fault)},
          {"agentsAtFault", json_list(details.agents_at_fault)},
          {"varAtFault", details.var_at_fault},
          {"nearMiss", details.near_miss ? near_miss_data(*details.near_miss) : Json{}},
          // A live page is sent this again and again.
          {"robots", buffer.robots()
                         ? buffer.robots()->data(
                               details.outcome.empty() && details.digest.empty() ? 300 : SIZE_MAX)
                         : Json{}},
          {"delivered", buffer.delivered()},
          {"dropped", buffer.dropped()}};
}

Json run_data(ReplayBuffer& buffer, const RunDetails& details) {
  constexpr std::size_t comfortable = 8'000'000;
  constexpr std::size_t most = 18'000'000;
  std::string steps = pack_steps(buffer.steps(), sizeof(double));
  const bool rounded = steps.size() > comfortable;
  if (rounded) {
    do {
      steps = pack_steps(buffer.steps(), sizeof(double) / 2);
    } while (steps.size() > most && buffer.thin());
  }
  return {{"setup", setup_data(buffer)},
          {"details", details_data(buffer, details)},
          {"rounded", rounded},
          {"snapshots", steps},
          {"withoutFaults", details.without_faults}};
}

std::string run_report(ReplayBuffer& buffer, const RunDetails& details) {
  Json data = run_data(buffer, details);
  if (buffer.story() && (buffer.robots() || !details.reason.empty())) {
    Story story = tell_story(*buffer.story(), details);
    if (buffer.robots() &&
        !details.without_faults.is_null()) { // Its diagram needs the frames' words.
      std::ranges::for_each(story.sound_events, [](StoryEvent& event) { event.is_routine = true; });
      data["withoutFaults"]["story"] = story_data({std::move(story.sound_events)});
    }
    data["story"] = story_data(std::move(story));
  }
  return make_page("run", data);
}

} // namespace covey
