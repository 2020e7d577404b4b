#include "cli/output/run_summary.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "model/faults/fault_kind.hpp"
#include "network/world/worker_registry.hpp"
#include "studies/run/warnings.hpp"
#include "trace/export.hpp"
#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A run with robots has a `step_length`, and speaks in seconds.
std::string headline(const Result& result, Time step_length) {
  const bool in_time = step_length != Time{};
  const std::string steps =
      in_time ? moment_text(time_of(result.steps, step_length)) : counted(result.steps, "step");
  switch (result.verdict.outcome) {
  case Outcome::consensus:
    return "consensus after " + steps;
  case Outcome::completed:
    return "completed " + steps;
  case Outcome::step_limit:
    return "no consensus after " + steps;
  default:
    return fmt::format("{} at {}", name_of(result.verdict.outcome),
                       in_time ? moment_text(time_of(result.step_at_fault(), step_length))
                               : fmt::format("step {}", result.step_at_fault()));
  }
}

std::string messages_text(const Result& result) {
  const MessageStats& stats = result.stats;
  std::vector<std::string> causes;
  for (std::size_t cause = 0; cause < cause_count; ++cause) {
    if (stats.dropped.at(cause) > 0) {
      causes.push_back(
          fmt::format("{} {}", stats.dropped.at(cause), name_of(static_cast<Cause>(cause))));
    }
  }
  return fmt::format("{} sent{}, {} delivered, {} dropped{}{}", stats.sent,
                     stats.duplicated > 0 ? fmt::format(", {} duplicated", stats.duplicated) : "",
                     stats.delivered, stats.total_dropped(),
                     causes.empty() ? "" : fmt::format(" ({})", fmt::join(causes, ", ")),
                     result.in_flight > 0 ? fmt::format(", {} in flight", result.in_flight) : "");
}

/// Empty if none has ended.
std::string exits_text(const ProgramSummary& programs, bool of_probes) {
  std::array<int, 2> counts{};
  for (const ProgramEvent& exit : programs.exits) {
    counts.at(exit.kind == ProgramEvent::Kind::success ? 0 : 1) +=
        is_probe(exit.process) == of_probes ? 1 : 0;
  }
  return counts[0] + counts[1] == 0 ? ""
                                    : fmt::format("{} succeeded, {} failed", counts[0], counts[1]);
}

std::string latency_text(const std::string& name, const Metrics& metrics) {
  std::string text = fmt::format("{}: {} measured", name, metrics.at(name + ".count"));
  for (const std::string_view figure : std::span{latency_figures}.subspan(1)) {
    const auto found = metrics.find(fmt::format("{}.{}", name, figure));
    text += found == metrics.end() ? "" : fmt::format(", {} {:.4g} s", figure, found->second);
  }
  return text;
}

Json messages_json(const Result& result) {
  const MessageStats& stats = result.stats;
  Json causes = Json::object();
  for (std::size_t cause = 0; cause < cause_count; ++cause) {
    if (stats.dropped.at(cause) > 0) {
      causes[name_of(static_cast<Cause>(cause))] = stats.dropped.at(cause);
    }
  }
  return {{"sent", stats.sent},           {"duplicated", stats.duplicated},
          {"delivered", stats.delivered}, {"dropped", stats.total_dropped()},
          {"dropped_by", causes},         {"in_flight", result.in_flight}};
}

Json violation_json(const Violation& violation, const AgentNames& names) {
  if (violation.step || !violation.agents.empty()) {
    Json object{{"expectation", violation.expectation},
                {"agent", violation.agent},
                {"step", or_null(violation.step)},
                {"agents", json_list(violation.agents)}};
    if (!violation.var.empty()) {
      object["var"] = violation.var;
    }
    if (!violation.property.empty()) {
      object["property"] = violation.property;
      object["value"] = valid_utf8(violation.bracketed);
    }
    for (const ProgramEvent& line : violation.lines) {
      object["lines"].push_back(json_of(line, names));
    }
    return object;
  }
  Json object{{"expectation", violation.expectation},
              {"agent", violation.agent},
              {"feature", violation.feature},
              {"value", violation.value}};
  if (!std::isfinite(violation.value)) {
    object["value"] = format_number(violation.value);
  }
  return object;
}

} // namespace

std::string RunSummary::to_text() const {
  std::string text = fmt::format("{}: {}\n", name, headline(result, step_length));
  const auto row = [&](std::string_view label, const std::string& value) {
    text += fmt::format("  {:<10}{}\n", label, value);
  };
  const std::string place = backend == Backend::by_hand
                                ? "started by hand"
                                : fmt::format("on the {} backend", name_of(backend));
  row("agents", fmt::format("{}, {}{}", result.agents, place,
                            workers > 0 ? fmt::format(" ({})", counted(workers, "worker")) : ""));
  row("messages", messages_text(result));
  for (std::size_t index = 0; index < result.faults.size(); ++index) {
    row(fmt::format("fault {}", index), fmt::format("{}, {}", result.faults[index].kind->name(),
                                                    counted(result.stats.hits_of(index), "hit")));
  }
  if (const DeniedMoves denied = result.denied_moves; denied.full + denied.illegal > 0) {
    row("denied", fmt::format("{} into full cells, {} illegal", counted(denied.full, "move"),
                              denied.illegal));
  }
  if (const std::optional<Timing>& timing = result.timing) {
    row("deadlines", fmt::format("{} of {} missed", timing->missed(), timing->deadlines()));
    if (timing->latencies() > 0 || !result.programs) {
      row("latency", timing->latencies() == 0
                         ? "no message was timed"
                         : fmt::format("{} ms median, {} ms 99th percentile",
                                       timing->latency_ms(0.5), timing->latency_ms(0.99)));
    }
  }
  for (const bool probes : {false, true}) {
    if (const std::string exits = result.programs ? exits_text(*result.programs, probes) : "";
        !exits.empty()) {
      row(probes ? "probes" : "programs", exits);
    }
  }
  if (const std::optional<FlightLog>& flight = result.flight) {
    const auto seen = [&](Sight sight) {
      return flight->sights.at(static_cast<std::size_t>(sight));
    };
    row("flight", fmt::format("{:.6g} simulated seconds, {}", flight->seconds,
                              counted(flight->collisions, "collision")));
    row("cameras",
        fmt::format("{} detected, {} missed, {} occluded, {}, {} empty", seen(Sight::detected),
                    seen(Sight::missed), seen(Sight::occluded),
                    counted(seen(Sight::false_positive), "false positive"), seen(Sight::empty)));
  }
  if (result.has_vehicles) {
    row("vehicles", counted(result.collisions.count, "collision"));
  }
  if (const std::optional<NearMiss>& miss = result.near_miss) {
    row("closest",
        fmt::format("{} and {}, {:.3f} m apart at {:.3f} s, near {}",
                    result.names.text(miss->agents[0]), result.names.text(miss->agents[1]),
                    miss->metres, miss->seconds, point_text(miss->place)));
  }
  for (const auto& [metric, value] : result.metrics) {
    if (const std::string latency = latency_of(metric); latency.empty()) {
      row("metric", fmt::format("{} {:.6g}", metric, value));
    } else if (metric.ends_with(".count")) {
      row("metric", latency_text(latency, result.metrics));
    }
  }
  for (const Property& property : result.properties()) {
    row("property", fmt::format("{}: {}", property.name, name_of(property.state)));
  }
  if (const std::optional<Violation>& violation = result.verdict.violation;
      violation && !violation->agents.empty()) {
    row("at fault", result.names.groups().empty() ? name_agents(violation->agents)
                                                  : result.names.text(set_of(violation->agents)));
  }
  row("seed", fmt::to_string(result.seed));
  row("digest",
      result.digest + (result.why_not_reproducible().empty() ? "" : " (not reproducible)"));
  if (was_verified) {
    row("verified", difference
                        ? fmt::format("no: a second run differs at step {}", difference->step)
                        : "a second run was the same");
  }
  row("time", fmt::format("{:.2f} s", seconds));
  if (!trace.empty()) {
    row("trace", trace);
  }
  if (!report.empty()) {
    row("report", report);
  }
  return text;
}

Json RunSummary::to_json() const {
  Json faults = Json::array();
  for (std::size_t index = 0; index < result.faults.size(); ++index) {
    faults.push_back(
        Json{{"kind", result.faults[index].kind->name()}, {"hits", result.stats.hits_of(index)}});
  }
  const std::vector<std::string> texts = warnings_of(result);
  Json object{{"outcome", name_of(result.verdict.outcome)},
              {"steps", result.steps},
              {"seed", result.seed},
              {"agents", result.agents},
              {"digest", result.digest},
              {"reproducible", result.why_not_reproducible().empty()},
              {"messages", messages_json(result)},
              {"faults", faults},
              {"denied_moves",
               Json{{"full", result.denied_moves.full}, {"illegal", result.denied_moves.illegal}}},
              {"refused_frames", result.refused_frames},
              {"warnings", json_list(texts)},
              {"backend", name_of(backend)},
              {"seconds", seconds}};
  if (!result.verdict.reason.empty()) {
    object["reason"] = result.verdict.reason;
  }
  if (const std::optional<Timing>& timing = result.timing) {
    object["deadlines"] = timing->deadlines();
    object["missed_deadlines"] = timing->missed();
    object["latency_ms"] = {{"median", timing->latency_ms(0.5)},
                            {"p99", timing->latency_ms(0.99)},
                            {"messages", timing->latencies()}};
  }
  if (const std::optional<FlightLog>& flight = result.flight) {
    Json camera = Json::object();
    for (std::size_t sight = 1; sight < sight_names.size(); ++sight) {
      camera[sight_names.at(sight)] = flight->sights.at(sight);
    }
    object["simulated_seconds"] = flight->seconds;
    object["collisions"] = flight->collisions;
    object["camera"] = camera;
  }
  if (result.has_vehicles) {
    object["collisions"] = result.collisions.count;
  }
  if (const std::optional<NearMiss>& miss = result.near_miss) {
    object["closest"] = json_object("metres", miss->metres, "time", miss->seconds, "agents",
                                    miss->agents, "position", xyz_of(miss->place));
  }
  for (const auto& [metric, value] : result.metrics) {
    if (const std::string latency = latency_of(metric); latency.empty()) {
      object["metrics"][metric] = value;
    } else if (metric.ends_with(".count")) { // It sorts before the other figures.
      (object["metrics"][latency] = latency_json({}))["count"] = static_cast<std::uint64_t>(value);
    } else {
      object["metrics"][latency][metric.substr(latency.size() + 1)] = value;
    }
  }
  for (const Property& property : result.properties()) {
    object["properties"].push_back(
        json_object("name", property.name, "state", name_of(property.state)));
  }
  for (const std::string& metric : result.missing_metrics) {
    object["metrics"][metric] = nullptr;
  }
  if (was_verified) {
    object["verified"] = !difference;
  }
  if (difference) {
    object["difference"] = {{"step", difference->step}, {"what", difference->what}};
  }
  if (result.programs) {
    object["exits"] = json_list(result.programs->exits, [&](const ProgramEvent& exit) {
      return json_of(exit, result.names);
    });
  }
  for (AgentId id = 1; !result.names.groups().empty() && id <= result.agents; ++id) {
    object["names"].push_back(result.names.host(id));
  }
  if (!report.empty()) {
    object["report"] = report;
  }
  if (result.verdict.violation) {
    object["violation"] = violation_json(*result.verdict.violation, result.names);
  }
  if (result.programs && !result.programs->unlike_linux.empty()) {
    object["unlike_linux"] = result.programs->unlike_linux;
  }
  if (!result.why_not_reproducible().empty()) {
    object["why_not_reproducible"] = result.why_not_reproducible();
  }
  return object;
}

Exit RunSummary::exit_status() const {
  switch (result.verdict.outcome) {
  case Outcome::consensus:
  case Outcome::completed:
    return difference ? Exit::failed : Exit::success;
  case Outcome::step_limit:
  case Outcome::violation:
    return Exit::failed;
  case Outcome::interrupted:
    return Exit::interrupted;
  case Outcome::error:
    break;
  }
  return Exit::broken;
}

} // namespace covey
