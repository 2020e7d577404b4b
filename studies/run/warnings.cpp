#include "studies/run/warnings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/faults/fault_kind.hpp"
#include "util/text.hpp"

namespace covey {

std::string missing_var_text(const std::string& name, bool has_robots) {
  return fmt::format(
      "no agent ever reported the var {}, which the scenario names{}", excerpt(name),
      has_robots ? "; check its pattern, and put stdbuf -oL before a C program that does not flush"
                 : "");
}

std::string other_revision_text(const Scenario& scenario) {
  if (!scenario.has_robots() || !scenario.virtual_period ||
      scenario.revision.value_or(virtual_time_revision) == virtual_time_revision) {
    return {};
  }
  return fmt::format("this was made in revision {} of virtual time, and this release has revision "
                     "{}, so the same program may run otherwise; "
                     "hunt or record again",
                     *scenario.revision, virtual_time_revision);
}

std::vector<std::string> unfired_faults(const Result& result) {
  std::vector<std::string> texts;
  for (std::size_t index = 0; index < result.faults.size(); ++index) {
    const Fault& fault = result.faults[index];
    if (result.stats.hits_of(index) > 0 || result.verdict.outcome == Outcome::error) {
      continue;
    }
    std::string why = "nothing that it aims at happened in its window, or chance spared it";
    if (fault.inert()) {
      why = fault.p == 0 ? "its chance is 0" : "its settings change nothing";
    } else if (fault.has_no_window()) {
      why = "it was healed before it began";
    } else if (fault.from.step == fault.until.step) {
      why = result.programs ? "no frame that it aims at left in its window; widen that, if the "
                              "program or its interpreter has changed"
                            : "it begins and ends between two steps";
    } else if (fault.from.step >= result.steps) {
      why = fmt::format("it begins at step {}, and the run ended at step {}", fault.from.step,
                        result.steps);
    } else if (fault.when) {
      why = "the event of its `when` did not come in time";
    } else if (fault.picks_messages()) {
      why = "no message was like its `match` and its `nth`, or chance spared it";
    }
    texts.push_back(fmt::format("fault {} ({}) never fired: {}", index, fault.kind->name(), why));
  }
  return texts;
}

std::vector<std::string> warnings_of(const Result& result) {
  std::vector<std::string> texts = result.losses;
  texts.insert(texts.end(), result.warnings.begin(), result.warnings.end());
  if (result.programs) {
    texts.insert(texts.end(), result.programs->warnings.begin(), result.programs->warnings.end());
  }
  if (result.timing && result.timing->missed() > 0) {
    const auto [agent, count] = *std::ranges::max_element(
        result.timing->missed_by(), {}, [](const auto& entry) { return entry.second; });
    texts.push_back(fmt::format("{} missed the most deadlines: {} in {}", result.names.text(agent),
                                count, counted(result.steps, "step")));
  }
  std::ranges::move(unfired_faults(result), std::back_inserter(texts));
  for (std::size_t i = 0; result.verdict.by_the_rules() && i < result.missing_vars.size(); ++i) {
    texts.push_back(missing_var_text(result.missing_vars[i], result.programs.has_value()));
  }
  for (std::size_t i = 0; result.verdict.by_the_rules() && i < result.missing_metrics.size(); ++i) {
    texts.push_back(fmt::format("the metric {} has no value, since what it measures is missing or "
                                "no finite number at the last step",
                                result.missing_metrics[i]));
  }
  if (const Collisions& collisions = result.collisions; collisions.count > 0) {
    texts.push_back(fmt::format("{}; the first, by step {}: {}",
                                counted(collisions.count, "collision"), collisions.first_step,
                                collisions.first));
  }
  if (result.flight && result.flight->collisions > 0) {
    texts.push_back(fmt::format("{}; the first: {}",
                                counted(result.flight->collisions, "collision"),
                                result.flight->first_collision));
  }
  if (result.flight && result.flight->astray > 0) {
    texts.push_back(fmt::format("{} ended more than 0.5 m from the waypoint; more step_time or "
                                "max_thrust, or less wind, would help",
                                counted(result.flight->astray, "move")));
  }
  if (result.refused_frames > 0) {
    texts.push_back(
        fmt::format("the sockets refused {}: garbage, stale, or from a worker that was turned away",
                    counted(result.refused_frames, "frame")));
  }
  return texts;
}

} // namespace covey
