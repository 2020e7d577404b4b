#include "cli/output/plan_summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cli/output/console.hpp"
#include "cli/output/text_table.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

std::string_view name_of(Evidence::Finding finding) {
  constexpr std::array<std::string_view, 3> names{"enough", "not_enough", "too_close"};
  return names.at(static_cast<std::size_t>(finding));
}

std::string percent(double share) { return fmt::format("{:.5g}%", std::round(share * 1e5) / 1e3); }

} // namespace

std::string PlanSummary::to_text() const {
  std::vector<TextRow> rows{{"agents", "runs", "in time", "share", "chance", "finding"}};
  for (const auto& [agents, setting, evidence] : sizes) {
    rows.push_back({fmt::to_string(agents), fmt::to_string(evidence.tally.runs()),
                    fmt::to_string(evidence.in_time()), percent(evidence.share()),
                    percent(evidence.chance.low) + " to " + percent(evidence.chance.high),
                    std::string{name_of(evidence.finding)}});
  }
  return headline() + "\n" + aligned(rows);
}

Json PlanSummary::to_json() const {
  Json rows = Json::array();
  for (const auto& [agents, setting, evidence] : sizes) {
    rows.push_back({{"agents", agents},
                    {"runs", evidence.tally.runs()},
                    {"in_time", evidence.in_time()},
                    {"share", evidence.share()},
                    {"chance", {evidence.chance.low, evidence.chance.high}},
                    {"finding", name_of(evidence.finding)}});
  }
  return {{"agents", or_null(answer())}, {"within", within}, {"confidence", goal.confidence},
          {"complete", !interrupted},    {"sizes", rows},    {"skipped", json_list(skipped)}};
}

void PlanSummary::mention_doubts() const {
  if (!skipped.empty()) {
    note(fmt::format("{} did not fit the scenario; for one, {}", counted(skipped.size(), "size"),
                     skipped.front()));
  }
  const auto close =
      std::ranges::find(sizes, Evidence::Finding::too_close,
                        [](const SizeResult& trial) { return trial.evidence.finding; });
  if (close != sizes.end()) {
    note(fmt::format("for {}, the chance is too close to the goal to tell; more --runs may decide",
                     counted(close->agents, "agent")));
  }
}

std::string PlanSummary::headline() const {
  const std::string aim = fmt::format("consensus within {} in at least {} of runs",
                                      counted(within, "step"), percent(goal.confidence));
  if (answer()) {
    return fmt::format("{} ({}): the smallest swarm shown to reach {}", counted(*answer(), "agent"),
                       sizes.back().setting, aim);
  }
  if (interrupted) {
    return "interrupted before a size was shown to reach " + aim;
  }
  const SizeResult& best =
      *std::ranges::max_element(sizes, {}, [](const SizeResult& t) { return t.evidence.share(); });
  return fmt::format("no size from {} to {} was shown to reach {}; {}", sizes.front().agents,
                     sizes.back().agents, aim,
                     best.evidence.in_time() == 0
                         ? "no run finished in time"
                         : fmt::format("the best was {}, with {}", counted(best.agents, "agent"),
                                       percent(best.evidence.share())));
}

} // namespace covey
