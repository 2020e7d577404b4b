#include "model/faults/sentence_parts.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/faults/fault_kind.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {

std::string SentenceParts::agents_text(const AgentSet& set, std::string_view all) const {
  return set.empty() || (agents_ > 1 && set == AgentSet{{1, agents_}}) ? std::string{all}
                                                                       : names_.text(set);
}

std::string length_text(const Fault& fault, double steps) {
  return fault.step_length == Time{} ? counted(static_cast<Step>(std::ceil(steps)), "step")
                                     : time_text(time_of(steps, fault.step_length));
}

namespace {

/// Whether a fault is on one direction of one link, for one step.
bool hits_one_message(const Fault& fault) {
  const FaultTarget& target = fault.target;
  return fault.until.step - fault.from.step == 1 && target.one_way && target.between.size() == 2 &&
         std::ranges::all_of(target.between, is_one_agent);
}

} // namespace

std::string SentenceParts::agents() const {
  return agents_text(fault_.target.agents,
                     fault_.p < 1 || fault_.target.region ? "agents" : "every agent");
}

std::string SentenceParts::moment(Step step) const {
  return step_length_ == Time{} ? fmt::format("step {}", step)
                                : moment_text(time_of(step, step_length_));
}

std::string SentenceParts::when() const {
  if (fault_.until.step == never) {
    return fmt::format("from {} on", moment(fault_.from.step));
  }
  if (step_length_ != Time{}) {
    const bool exact = fault_.kind->hits_links();
    return fmt::format(
        "from {} to {}",
        exact ? moment_text(fault_.from.time(step_length_)) : moment(fault_.from.step),
        exact ? moment_text(fault_.until.time(step_length_)) : moment(fault_.until.step));
  }
  return fault_.until.step == fault_.from.step + 1
             ? fmt::format("at step {}", fault_.from.step)
             : fmt::format("at steps {} to {}", fault_.from.step, fault_.until.step - 1);
}

std::string SentenceParts::messages_were(std::string_view fate) const {
  if (!victims_.empty()) {
    return fmt::format("{} {}{}", victims_, fate, on_network());
  }
  return hits_one_message(fault_) && step_length_ == Time{}
             ? fmt::format("one message{} was {}{} {}", which_links(), fate, on_network(), when())
             : fmt::format("{}messages{} were {}{} {}", some(), which_links(), fate, on_network(),
                           when());
}

std::string SentenceParts::which_links() const {
  const FaultTarget& target = fault_.target;
  if (!target.between.empty()) {
    return fmt::format(fmt::runtime(target.one_way ? " from {} to {}" : " between {} and {}"),
                       agents_text(target.between[0], "anyone"),
                       agents_text(target.between[1], "anyone"));
  }
  if (target.agents.empty()) {
    return "";
  }
  const bool senders_only = target.one_way || fault_.kind->stage() == FaultStage::forge;
  return (senders_only ? " from " : " from or to ") + agents_text(target.agents, "anyone");
}

} // namespace covey
