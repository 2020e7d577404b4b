#pragma once

#include "model/result.hpp"
#include "model/scenario.hpp"
#include "model/world/line_pairs.hpp"
#include "model/world/notice_checker.hpp"
#include "model/world/sdk_assertion.hpp"
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace covey {

/// Judges `at_most_once`, `leads_to`, `notices`, `sometimes` and the programs' own assertions.
class PropertyChecker {
public:
  /// `scenario` must outlive this.
  explicit PropertyChecker(const Scenario& scenario);

  /// These three give a verdict if a property has broken. A line comes without colour codes.
  std::optional<Verdict> take_line(const ProgramEvent& line, Step step);
  std::optional<Verdict> take_assertion(const SdkAssertion& assertion, const ProgramEvent& event,
                                        Step step);
  std::optional<Verdict> check_deadlines(const Snapshot& snapshot);

  void take_frames(AgentId receiver, std::span<const AgentId> senders, Step step) {
    for (NoticeChecker& notice : notices_) {
      notice.take_frames(receiver, senders, step);
    }
  }
  bool awaits_effects() const;
  /// For a run that has passed at that time: what makes that mean less.
  std::vector<std::string> warnings(Time end) const;

  /// The scenario's, in the order above, and then the assertions.
  const std::vector<Property>& properties() const { return properties_; }

private:
  struct Once {
    Pattern pattern;
    std::map<std::string, ProgramEvent> first_lines; ///< By value.
  };

  std::size_t place_of_rule(std::size_t rule) const { return once_.size() + rule; }
  std::size_t place_of_notice(std::size_t notice) const {
    return place_of_rule(rules_.size()) + notice;
  }
  Time within(std::size_t rule) const;
  std::optional<Verdict> check_notice(std::size_t notice, const Snapshot& snapshot);
  std::optional<std::string> warning_of_notice(std::size_t notice) const;
  void hold(std::size_t index, const ProgramEvent& event);
  Verdict break_at(std::size_t index, Step step, std::string reason, std::string value,
                   std::vector<ProgramEvent> lines);
  Verdict overdue(std::size_t rule, const LinePairs::Cause& cause, const ProgramEvent* late,
                  Step step);
  std::string printer_of(const ProgramEvent& line) const;

  const Scenario& scenario_;
  std::vector<Once> once_;
  std::vector<LinePairs> rules_;
  std::vector<NoticeChecker> notices_;
  std::vector<Pattern> goals_;
  std::vector<Property> properties_;
  std::map<std::string, std::size_t> assertions_; ///< Their places among those, by name.
};

/// How far lines may be out of their order.
inline Time line_slack(const Scenario& scenario) {
  return scenario.period ? scenario.step_length() : Time{};
}

} // namespace covey
