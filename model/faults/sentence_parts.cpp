#include "model/faults/sentence_parts.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/faults/fault_kind.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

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

/// Whether a fault is on one direction of one link, for one step.
bool hits_one_message(const Fault& fault) {
  const FaultTarget& target = fault.target;
  return fault.until - fault.from == 1 && target.one_way && target.between.size() == 2 &&
         std::ranges::all_of(target.between, is_one_agent);
}

} // namespace

std::string SentenceParts::agents() const {
  return who(fault_.target.agents, agents_,
             fault_.p < 1 || fault_.target.region ? "agents" : "every agent");
}

std::string SentenceParts::when() const {
  if (fault_.until == never) {
    return fmt::format("from step {} on", fault_.from);
  }
  return fault_.until == fault_.from + 1
             ? fmt::format("at step {}", fault_.from)
             : fmt::format("at steps {} to {}", fault_.from, fault_.until - 1);
}

std::string SentenceParts::messages_were(std::string_view fate) const {
  return hits_one_message(fault_)
             ? fmt::format("one message{} was {} {}", which_links(), fate, when())
             : fmt::format("{}messages{} were {} {}", some(), which_links(), fate, when());
}

std::string SentenceParts::which_links() const {
  const FaultTarget& target = fault_.target;
  if (!target.between.empty()) {
    return fmt::format(fmt::runtime(target.one_way ? " from {} to {}" : " between {} and {}"),
                       who(target.between[0], agents_, "anyone"),
                       who(target.between[1], agents_, "anyone"));
  }
  if (target.agents.empty()) {
    return "";
  }
  const bool senders_only = target.one_way || fault_.kind->stage() == FaultStage::forge;
  return (senders_only ? " from " : " from or to ") + who(target.agents, agents_, "anyone");
}

} // namespace covey
