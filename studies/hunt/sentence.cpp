#include "studies/hunt/sentence.hpp"

#include <fmt/format.h>

#include "studies/hunt/shrink_candidates.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::string listed(std::vector<std::string> parts, std::string_view last_joint = " and ") {
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return parts.empty() ? last : fmt::format("{}{}{}", fmt::join(parts, ", "), last_joint, last);
}

std::string who(const AgentSet& set, std::uint32_t agents, std::string_view all) {
  if (set.empty() || (agents > 1 && set == AgentSet{{1, agents}})) {
    return std::string{all};
  }
  std::vector<std::string> parts;
  for (const AgentRange range : set) {
    parts.push_back(range.last > range.first + 1 ? fmt::format("{} to {}", range.first, range.last)
                                                 : fmt::to_string(range.first));
    if (range.last == range.first + 1) {
      parts.push_back(fmt::to_string(range.last));
    }
  }
  return (set.front().first == set.back().last ? "agent " : "agents ") + listed(parts);
}

std::string steps_text(std::uint32_t count) {
  return fmt::format("{} step{}", count, count == 1 ? "" : "s");
}

std::string when(const Fault& fault) {
  if (fault.until == never) {
    return fmt::format("from step {} on", fault.from);
  }
  return fault.until == fault.from + 1
             ? fmt::format("at step {}", fault.from)
             : fmt::format("at steps {} to {}", fault.from, fault.until - 1);
}

std::string which_links(const Fault& fault, std::uint32_t agents) {
  const FaultTarget& target = fault.target;
  if (!target.between.empty()) {
    return fmt::format(fmt::runtime(target.one_way ? " from {} to {}" : " between {} and {}"),
                       who(target.between[0], agents, "anyone"),
                       who(target.between[1], agents, "anyone"));
  }
  if (target.agents.empty()) {
    return "";
  }
  return (target.one_way || fault.kind == FaultKind::liar ? " from " : " from or to ") +
         who(target.agents, agents, "anyone");
}

std::string fate_of_messages(const Fault& fault) {
  switch (fault.kind) {
  case FaultKind::liar:
    return fmt::format("changed to {}", fault.value.value_or(0));
  case FaultKind::partition:
    return "cut off by a partition";
  case FaultKind::jam:
    return "jammed";
  case FaultKind::duplicate:
    return "duplicated";
  case FaultKind::bandwidth:
    return fmt::format("squeezed through {} bytes a step", fault.bytes);
  case FaultKind::delay:
    return (fault.jitter > 0 ? "delayed by up to " : "delayed by ") +
           steps_text(fault.steps + fault.jitter);
  case FaultKind::reorder:
    return (fault.steps > 2 ? "held back for up to " : "held back for ") + steps_text(fault.steps);
  case FaultKind::corrupt:
    return "corrupted";
  default:
    return "lost";
  }
}

std::string what_failed(const TrialResult& result, const Scenario& scenario) {
  if (const std::optional<Interval>& within = scenario.expect.state_within;
      result.name() == "state_within") {
    return fmt::format("agent {} left [{}, {}] at step {}", result.agent, within.value().low,
                       within.value().high, result.step);
  }
  if (result.is_late()) {
    return fmt::format("the swarm had not agreed by step {}", result.step);
  }
  const std::string reason = result.reason.str();
  return printable(reason.substr(0, std::min(reason.find('\n'), reason.find(". It"))), 400);
}

} // namespace

std::string tell(const Fault& fault, std::uint32_t agents) {
  const std::string victims = who(fault.target.agents, agents,
                                  fault.p < 1 || fault.target.region ? "agents" : "every agent");
  const std::string_view some = fault.p < 1 ? "some " : "";
  switch (fault.kind) {
  case FaultKind::crash:
    return fmt::format("{} crashed at step {}{}", victims, fault.from,
                       fault.until == never
                           ? ""
                           : fmt::format(" and restarted at step {} with {}", fault.until,
                                         fault.keep_state ? "the state kept" : "the state lost"));
  case FaultKind::pause:
    return fmt::format("{} stood paused {}", victims, when(fault));
  case FaultKind::false_positive:
    return fmt::format("{} got {}false readings {}", victims, some, when(fault));
  case FaultKind::sensor_miss:
    return fmt::format("{} missed {}readings {}", victims, some, when(fault));
  case FaultKind::sensor_stuck:
    return fmt::format("{} got {}readings stuck at {} {}", victims, some, fault.value.value_or(0),
                       when(fault));
  default:
    const bool one = hits_one_message(fault);
    return fmt::format("{}{} {} {} {}", one ? "one message" : fmt::format("{}messages", some),
                       which_links(fault, agents), one ? "was" : "were", fate_of_messages(fault),
                       when(fault));
  }
}

std::string tell(const Failure& failure, const Scenario& scenario) {
  constexpr std::size_t most_told = 4;
  Faults faults = failure.trial.faults;
  std::ranges::stable_sort(faults, {}, &Fault::from);
  std::vector<std::string> causes;
  for (const Fault& fault : faults) {
    causes.push_back(tell(fault, scenario.agent_count()));
  }
  const std::string what = what_failed(failure.result, scenario);
  if (!failure.deterministic) {
    return what + ", but the same run then went differently, so a controller is not deterministic";
  }
  if (causes.empty()) {
    return what + ", with no fault at all";
  }
  return what + ", after " +
         (causes.size() > most_told ? fmt::format("{} faults", causes.size())
                                    : listed(causes, ", and "));
}

} // namespace covey
