#include "cli/output/hunt_summary.hpp"

#include <fmt/format.h>

#include "cli/output/console.hpp"
#include "cli/output/json.hpp"
#include "cli/output/text_table.hpp"
#include "config/scenario_writer.hpp"
#include "model/faults/fault_kind.hpp"
#include "process/python_host.hpp"
#include "studies/hunt/sentence.hpp"
#include "studies/run/warnings.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::uint64_t count_of(const Reach& reach, Sighting::Level level) {
  return reach.counts.at(static_cast<std::size_t>(level));
}

std::uint64_t situations_in(const Reach& reach) {
  return count_of(reach, Sighting::Level::reaction) + count_of(reach, Sighting::Level::swarm);
}

std::uint64_t last_with_news(const Reach& reach) {
  return reach.runs_with_news.empty() ? 0 : reach.runs_with_news.back();
}

/// How many of the last quarter of the runs showed something new.
std::uint64_t lately_new(const Reach& reach, std::uint64_t runs) {
  return static_cast<std::uint64_t>(std::ranges::count_if(
      reach.runs_with_news, [&](std::uint64_t run) { return 4 * run > 3 * runs; }));
}

} // namespace

std::string HuntSummary::reach_text() const {
  if (!reach) {
    return why_blind(scenario).empty()
               ? ""
               : fmt::format("It drew its faults at random, since {}.\n", why_blind(scenario));
  }
  const std::uint64_t lately = lately_new(*reach, stats.runs);
  return fmt::format(
      "It reached {} of message, {} of change or printed line, and {}.\n{}\n",
      counted(count_of(*reach, Sighting::Level::message), "kind"),
      counted(count_of(*reach, Sighting::Level::change), "kind"),
      counted(situations_in(*reach), "situation"),
      lately > 0 ? fmt::format("It was still finding new ones, in {} of its last quarter, so a "
                               "longer hunt may find more.",
                               counted(lately, "run"))
                 : fmt::format("It found nothing new after run {}.", last_with_news(*reach)));
}

std::string limits_text(const HuntStats& stats) {
  if (stats.set_aside > 0) {
    return fmt::format(
        "{} failed where virtual time differs from Linux, and {} not reported; in one, {}",
        counted(stats.set_aside, "run"), stats.set_aside == 1 ? "is" : "are",
        stats.why_set_aside.str());
  }
  return stats.in_doubt == 0 ? ""
                             : fmt::format("{} met a limit of virtual time; in one, {}",
                                           counted(stats.in_doubt, "run"), stats.doubt.str());
}

std::string HuntSummary::failure_text() const {
  std::string text = fmt::format("{}: {}\n", scenario.name, failure_sentence(*failure, scenario));
  const auto row = [&](std::string_view label, const std::string& value) {
    text += value.empty() ? "" : fmt::format("  {:<10}{}\n", label, value);
  };
  row("found", fmt::format("in run {}, with {}{}", stats.runs, counted(faults_at_first, "fault"),
                           failure->trial.faults.size() < faults_at_first
                               ? fmt::format(", and shrunk to {}", failure->trial.faults.size())
                               : ""));
  row("id", failure->result.id.str());
  row("digest", failure->result.digest.str());
  row("confirmed", real_time ? real_time->text() : "");
  row("time", fmt::format("{:.2f} s", seconds));
  row("scenario", path);
  row("report", report);
  row("capture", capture);
  row("logs", logs);
  return text + fmt::format("Repeat with: {}\n", command);
}

std::vector<std::pair<const FaultKind*, HuntStats::OfKind>> HuntSummary::tried() const {
  std::vector<std::pair<const FaultKind*, HuntStats::OfKind>> kinds;
  for (const FaultKind* kind : fault_kinds()) {
    if (stats.by_kind.at(kind->order()).runs > 0 ||
        std::ranges::count(plan.kinds, kind, &HuntedKind::kind) > 0) {
      kinds.emplace_back(kind, stats.by_kind.at(kind->order()));
    }
  }
  return kinds;
}

std::string HuntSummary::effort_text() const {
  std::vector<TextRow> rows{{"kind", "runs", "faults", "hits"}};
  for (const auto& [kind, tries] : tried()) {
    rows.push_back({std::string{kind->name()}, fmt::to_string(tries.runs),
                    fmt::to_string(tries.faults), fmt::to_string(tries.hits)});
  }
  std::vector<TextRow> counts{{"held", "broke", "unreached"}};
  std::vector<std::string> names{"property"};
  std::string unmet;
  for (const PropertyTally& tally : properties()) {
    counts.push_back(
        {fmt::to_string(tally.held), fmt::to_string(tally.broke), fmt::to_string(tally.unreached)});
    names.push_back(tally.name);
    unmet +=
        tally.is_unmet() && judges_goals() ? fmt::format("Failed: {}.\n", tally.unmet_text()) : "";
  }
  std::string text = aligned(rows);
  if (const std::string table = aligned(counts);
      std::ranges::any_of(properties(), &PropertyTally::is_quoted)) {
    for (std::size_t row = 0; const std::string_view line : split(table, '\n')) {
      text += fmt::format("{}  {}\n", line, names[row++]);
    }
  }
  return text + reach_text() + unmet;
}

std::string HuntSummary::stats_text() const {
  return fmt::format("{}: {}{}{}{} in {}, with faults until {}, in {:.2f} s\n{}", scenario.name,
                     interrupted ? "interrupted; " : "",
                     stats.set_aside > 0
                         ? fmt::format("but for {} unlike Linux, ", counted(stats.set_aside, "run"))
                         : "",
                     has_unmet_goal() ? "not all was reached, though nothing failed"
                                      : "nothing failed",
                     plan.known.empty() ? "" : " but what is known", counted(stats.runs, "run"),
                     SentenceParts{{}, scenario}.moment(plan.until), seconds, effort_text());
}

Json HuntSummary::to_json() const {
  Json object{{"found", failure.has_value()}, {"runs", stats.runs},
              {"seed", scenario.seed},        {"until", plan.until},
              {"seconds", seconds},           {"warnings", json_list(warnings())}};
  if (stats.set_aside > 0) {
    object["set_aside"] = {{"runs", stats.set_aside}, {"unlike_linux", stats.why_set_aside.str()}};
  }
  if (stats.in_doubt > 0) {
    object["in_doubt"] = {{"runs", stats.in_doubt}, {"warning", stats.doubt.str()}};
  }
  if (kept_state) {
    object["kept_state"] = kept_state_text(*kept_state);
  }
  if (!failure) {
    Json kinds = Json::array();
    for (const auto& [kind, tries] : tried()) {
      kinds.push_back({{"kind", kind->name()},
                       {"runs", tries.runs},
                       {"faults", tries.faults},
                       {"hits", tries.hits}});
    }
    object["agent_steps"] = stats.agent_steps;
    object["tried"] = kinds;
    object["properties"] =
        json_list(properties(), [](const PropertyTally& tally) { return json_of(tally); });
    object["unmet"] = Json::array();
    for (const PropertyTally& tally : properties()) {
      if (tally.is_unmet()) {
        object["unmet"].push_back(tally.name);
      }
    }
    if (reach) {
      object["reached"] = {{"kinds_of_message", count_of(*reach, Sighting::Level::message)},
                           {"kinds_of_change", count_of(*reach, Sighting::Level::change)},
                           {"situations", situations_in(*reach)},
                           {"last_new_run", last_with_news(*reach)},
                           {"still_finding", lately_new(*reach, stats.runs) > 0}};
    }
    object["interrupted"] = interrupted;
    return object;
  }
  Json faults = Json::array();
  for (const Fault& fault : failure->trial.faults) {
    faults.push_back(json_of_yaml(to_yaml(fault, scenario.names())));
  }
  const TrialResult& result = failure->result;
  const std::string digest = result.digest.str();
  object["failure"] = {{"id", result.id.str()},
                       {"kind", result.name()},
                       {"sentence", failure_sentence(*failure, scenario)},
                       {"reason", result.reason.str()},
                       {"step", result.step},
                       {"seed", failure->trial.seed},
                       {"digest", or_null(digest.empty() ? std::nullopt : std::optional{digest})},
                       {"faults", faults},
                       {"faults_at_first", faults_at_first},
                       {"shrunk", failure->shrunk},
                       {"deterministic", failure->deterministic}};
  if (real_time) {
    object["failure"]["confirmed"] = json_of(*real_time);
  }
  object["scenario"] = path;
  object["command"] = command;
  for (const auto& [key, file] : {std::pair{"report", report}, {"pcap", capture}, {"logs", logs}}) {
    if (!file.empty()) {
      object[key] = file;
    }
  }
  return object;
}

std::vector<std::string> HuntSummary::warnings() const {
  std::vector<std::string> texts;
  if (kept_state) {
    texts.push_back("the same run went in two ways, so this hunt cannot be trusted: " +
                    kept_state_text(*kept_state));
  }
  if (const std::string text = limits_text(stats); !text.empty()) {
    texts.push_back(text);
  }
  if (const std::string text = stats.stray_assertion.str(); !text.empty()) {
    texts.push_back("in one run, " + text);
  }
  if (stats.properties.is_full()) {
    texts.push_back(
        fmt::format("it has counted only {} properties, so others may not have been reached",
                    limits::properties));
  }
  if (!failure) {
    for (const PropertyTally& tally : properties()) {
      if (!tally.is_goal && tally.is_quoted() && !tally.was_reached() && stats.runs > 0) {
        texts.push_back(tally.unmet_text());
      } else if (tally.is_unmet() && tally.name.starts_with("notices")) {
        texts.push_back(fmt::format(
            "for {}, faults must last longer than its `within`, and here they end by {}; raise "
            "hunt.until if that is too soon, and see with `covey run` whether its lines match",
            tally.name, moment_text(time_of(plan.until, scenario.step_length()))));
      }
    }
    if (slow_trial) {
      texts.push_back(
          fmt::format("run {} had been going for over a second when the hunt ended; to see "
                      "whether it hangs, hunt for longer or lower --timeout",
                      *slow_trial + 1));
    }
    for (std::size_t index = 0; const auto& [name, rules] : scenario.expect.vars) {
      if (!stats.vars_seen[index++] && stats.runs > 0) {
        texts.push_back(missing_var_text(name, scenario.has_robots()));
      }
    }
    for (const auto& [kind, tries] : tried()) {
      if (tries.hits == 0) {
        texts.push_back(fmt::format(
            "no {} fault ever hit anything, so this hunt says nothing about them", kind->name()));
      }
    }
  } else if (const std::optional<TrialResult>& other = failure->other_result) {
    const std::string reason = other->reason.str();
    texts.push_back(fmt::format(
        "with the same seed and faults, the run then {}; so {} may not fail each time. Look for "
        "clocks, globals, and randomness that does not come from the agent's seed",
        other->kind == TrialResult::Kind::passed ? "passed"
        : other->resembles(failure->result)
            ? "failed in another course"
            : "failed otherwise: " + reason.substr(0, reason.find('\n')),
        path));
  } else if (!failure->shrunk) {
    texts.emplace_back(
        "the failure is not fully shrunk, so its scenario may have more faults than it needs");
  }
  return texts;
}

void HuntSummary::mention_doubts() const {
  std::ranges::for_each(warnings(), warn);
  if (!failure || failure->other_result) {
    return;
  }
  if (failure->result.name() == "goal" && failure->trial.faults.empty()) {
    note("a program that is not meant to exit needs a `duration` in its scenario");
  } else if (failure->shrunk && (failure->result.reason.str().find('\n') != std::string::npos ||
                                 failure->result.lacks_consensus())) {
    note(failure->result.reason.str());
  }
}

Json json_of(const RealTimeCheck& check) {
  Json object{{"runs", check.runs}, {"showed", check.showed}};
  if (!check.obstacle.empty()) {
    object["why_not"] = check.obstacle;
  }
  return object;
}

} // namespace covey
