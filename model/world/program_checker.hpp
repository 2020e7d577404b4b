#pragma once

#include <deque>
#include <set>

#include "model/result.hpp"
#include "model/world/latency_meter.hpp"
#include "model/world/line_joiner.hpp"
#include "model/world/outages.hpp"
#include "model/world/property_checker.hpp"
#include "model/world/service_tracker.hpp"
#include "util/pattern.hpp"

namespace covey {

/// Follows a run's unmodified programs and probes, and checks what is expected of them.
class ProgramChecker {
public:
  /// `scenario` and `outages` must outlive this.
  ProgramChecker(const Scenario& scenario, const Outages& outages);

  /// Takes an event from a worker.
  void take(ProgramEvent event) { pending_.push_back(std::move(event)); }

  /// Takes the senders of the frames that a robot got during that step.
  void take_frames(AgentId receiver, std::span<const AgentId> senders, Step step) {
    properties_.take_frames(receiver, senders, step);
  }

  /// Judges what was taken, in the order of its times, and adds it to the snapshot, line by line.
  /// At the `last` step, unfinished lines count too.
  void enter_events(Snapshot& snapshot, bool last);

  /// A verdict if an expectation is broken at this step.
  std::optional<Verdict> check(const Snapshot& snapshot, bool last);

  /// Whether the scenario's goal lets the run end before its time.
  bool goal_is_met() const;

  std::uint32_t held_services(AgentId id) const { return services_.held(id); }

  /// For a run that has succeeded, though a service is in trouble or a rule had nothing to judge.
  void warn_of_gaps(Step last);

  const ProgramSummary& summary() const { return summary_; }
  const std::vector<Property>& properties() const { return properties_.properties(); }
  const Latencies& latencies() const { return latencies_.latencies(); }

private:
  using Source = std::pair<AgentId, std::uint32_t>; ///< An agent, and a process of it.

  void judge(const ProgramEvent& event, Step step);
  void judge_line(const ProgramEvent& line, Step step);
  /// Puts a sentence in the place of its JSON. False if there is nothing to tell.
  bool judge_assertion(ProgramEvent& event, Step step);
  void judge_exit(const ProgramEvent& exit, Step step);
  void fail(const char* expectation, AgentId agent, Step step, std::string reason);
  void warn(std::string sentence);
  void doubt(const std::string& sentence);

  /// Its robots, or else all that are not down for good, if any is left.
  std::vector<AgentId> robots_among(const AgentSet& agents) const;
  std::vector<AgentId> yet_to_print(std::size_t line) const;
  std::vector<Source> yet_to_exit() const;
  std::optional<Verdict> check_end(const Snapshot& snapshot) const;
  Verdict missing_line(const ExpectedLine& line, const std::vector<AgentId>& silent,
                       Step step) const;
  std::string moment_of(Step step) const;
  std::optional<Source> unfinished_probe() const;
  std::string name_of(Source source) const;
  std::string last_lines(Source source) const;

  const Scenario& scenario_;
  const Outages& outages_;
  AgentNames names_;
  ServiceTracker services_;
  PropertyChecker properties_;
  LatencyMeter latencies_;
  std::optional<Pattern> forbidden_;
  std::vector<Pattern> awaited_;
  std::vector<std::set<AgentId>> printed_; ///< Who has printed each of those.
  std::vector<ProgramEvent> pending_;
  LineJoiner joiner_;
  std::map<Source, std::deque<std::string>> last_lines_;
  std::set<Source> ended_;
  std::optional<Verdict> verdict_;
  ProgramSummary summary_;
};

} // namespace covey
