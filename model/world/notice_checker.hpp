#pragma once

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"
#include "util/pattern.hpp"
#include <map>
#include <span>
#include <string>
#include <vector>

namespace covey {

/// Follows one rule of `notices`: whom each robot says is there, and whose frames still reach it.
/// It goes by frames and not by faults, so any cause of a silence counts.
class NoticeChecker {
public:
  /// A robot's latest word of a peer that it has once found.
  struct Belief {
    ProgramEvent line;
    AgentId peer = 0;
    bool is_there = false;
  };

  /// Both must outlive this. A line may be late by `slack` steps.
  NoticeChecker(const Scenario& scenario, const Notice& rule, Step slack);

  void take_line(const ProgramEvent& line);
  /// The robots whose frames `receiver` got during that step.
  void take_frames(AgentId receiver, std::span<const AgentId> senders, Step step);

  /// The beliefs about peers that have been cut off for too long, if those may have changed.
  std::vector<Belief> of_cut_off_peers(const Snapshot& snapshot);

  bool has_found() const { return has_found_; }
  /// The first line that matched, though its brackets name no robot; or empty.
  const std::string& nameless_line() const { return nameless_line_; }

private:
  struct Robot {
    std::map<AgentId, Belief> beliefs;
    std::map<AgentId, Step> hears_until; ///< By sender: when its silence has lasted too long.
    Step excused_until = 0;              ///< It has not been running for long enough before that.
  };

  AgentId peer_named(std::string name) const;
  std::vector<bool> who_reaches(AgentId id) const;

  const Scenario& scenario_;
  const Notice& rule_;
  AgentNames names_;
  Pattern found_;
  Pattern lost_;
  Step patience_;
  Step next_look_ = 0;
  std::vector<Robot> robots_;
  bool has_found_ = false;
  std::string nameless_line_;
};

} // namespace covey
