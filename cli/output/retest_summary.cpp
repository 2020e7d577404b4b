#include "cli/output/retest_summary.hpp"

#include "cli/output/hunt_summary.hpp"
#include "cli/output/json.hpp"
#include "config/scenario_writer.hpp"
#include "util/text.hpp"

namespace covey {

std::size_t RetestSummary::count(Retest::Verdict verdict) const {
  return static_cast<std::size_t>(std::ranges::count(failures, verdict, &One::verdict));
}

std::string RetestSummary::to_text() const {
  using enum Retest::Verdict;
  std::string text = fmt::format("{}: of {}, {} fixed, {} failing and {} stale, in {:.2f} s\n",
                                 name, counted(failures.size(), "saved failure"), count(fixed),
                                 count(fails), count(stale), seconds);
  const auto row = [&](std::string_view label, const std::string& value) {
    text += value.empty() ? "" : fmt::format("  {:<10}{}\n", label, value);
  };
  for (const One& one : failures) {
    text += fmt::format("\n{}  {}{}\n", one.saved.id, one.verdict_text(),
                        one.verdict == fails && !one.is_same ? ", in other words" : "");
    row("was", one.saved.sentence);
    row("now", one.reason);
    row("found", one.verdict == fails ? fmt::format("in run {}", one.runs) : "");
    row("confirmed", one.real_time ? one.real_time->text() : "");
    row("repeat", one.command);
  }
  return text;
}

std::vector<std::string> RetestSummary::warnings() const {
  std::vector<std::string> texts;
  for (const One& one : failures) {
    if (one.verdict == Retest::Verdict::stale) {
      texts.push_back(fmt::format("{} is stale, so nothing says that it is fixed; hunt again, or "
                                  "delete it if its feature is gone",
                                  one.saved.path));
    }
    if (const std::string limits = limits_text(one.stats); !limits.empty()) {
      texts.push_back(fmt::format("for {}, {}", one.saved.id, limits));
    }
  }
  return texts;
}

Json RetestSummary::to_json() const {
  const Json entries = json_list(failures, [&](const One& one) {
    Json entry = json_object("id", one.saved.id, "verdict", one.verdict_text(), "sentence",
                             one.saved.sentence, "scenario", one.saved.path, "reason", one.reason,
                             "runs", one.runs);
    if (one.failure) {
      entry["is_same"] = one.is_same;
      entry["seed"] = one.failure->trial.seed;
      entry["faults"] = json_list(one.failure->trial.faults, [&](const Fault& fault) {
        return json_of_yaml(to_yaml(fault, names));
      });
      entry["command"] = one.command;
    }
    if (one.real_time) {
      entry["confirmed"] = json_of(*one.real_time);
    }
    return entry;
  });
  return json_object("fixed", count(Retest::Verdict::fixed) == failures.size(), "failures", entries,
                     "seconds", seconds, "warnings", json_list(warnings()));
}

} // namespace covey
