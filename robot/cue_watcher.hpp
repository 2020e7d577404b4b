#pragma once

#include "model/faults/fault_plan.hpp"
#include "model/programs.hpp"
#include "model/turn.hpp"
#include "model/world/line_joiner.hpp"
#include "util/pattern.hpp"
#include <map>
#include <vector>

namespace covey {

/// Watches one robot for the events that faults wait for, over all of its lives.
class CueWatcher {
public:
  /// `events` gets a `cue` for each event that has come, and must outlive this.
  CueWatcher(AgentId id, std::vector<ProgramEvent>& events) : id_(id), events_(events) {}

  /// Chooses the faults for which events count during a step.
  void begin_step(const Turn& turn, const FaultPlan& faults, const Draws& draws, Time step_length);

  void see_output(std::uint32_t process, const std::string& text, Time time);
  void see_frame(std::string_view frame, Time time);
  void see_disk_call(Time time);
  /// A line that has no end is lost in a crash.
  void forget_output() { joiner_ = {}; }

  /// Whether a line, or a call on the disk, would stop the robot at once.
  bool stops_at_lines() const;
  bool stops_at_disk_calls() const;
  /// What the events since the last call make of the robot at once.
  Status take_status() { return std::exchange(status_, Status::running); }
  /// The robot's own outages that events have begun.
  const std::vector<Fault>& outages() const { return outages_; }

private:
  struct Watch {
    Fault fault;
    std::optional<Pattern> pattern;
    std::uint32_t seen = 0;
    bool is_armed = false;

    bool stops_at_once() const {
      return is_armed && fault.waits_for_each_agent() && fault.when->after == Time{};
    }
  };

  template <class IsEvent>
  void count(Time time, IsEvent is_event);

  AgentId id_;
  std::vector<ProgramEvent>& events_;
  std::map<std::uint32_t, Watch> watches_; ///< By the fault's index.
  LineJoiner joiner_;
  Step step_ = 0;
  Time step_length_{};
  Status status_ = Status::running;
  std::vector<Fault> outages_;
};

} // namespace covey
