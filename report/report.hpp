#pragma once

#include <string>
#include <vector>

#include "report/replay_buffer.hpp"

namespace covey {

/// How every report begins.
inline constexpr std::string_view report_magic = "<!DOCTYPE html><!-- A report of Covey's -->";

/// When a fault acted, and what it did if that is known.
struct FaultSpan {
  Trigger from;
  Trigger until;
  std::string sentence;
};

/// What a page says about a run, beside its steps.
// NOLINTNEXTLINE(bugprone-exception-escape): a Json allocates while it is destroyed.
struct RunDetails {
  std::string outcome; ///< Empty if it is not known.
  std::string reason;
  std::string digest;
  bool reproducible = true;
  std::string command; ///< That repeats the run, if one does.
  std::vector<Fault> faults;
  std::vector<std::uint64_t> hits; ///< By fault; empty if they are not known.
  std::vector<std::string> warnings;
  Metrics metrics;
  std::optional<Step> step_at_fault; ///< Of a violation.
  std::vector<AgentId> agents_at_fault;
  std::string var_at_fault;
  std::optional<NearMiss> near_miss;
  Json without_faults;                ///< The `run_data` of a run to show beside this one, if any.
  const StoryRecord* sound = nullptr; ///< Of that run.
  std::vector<FaultSpan> spans;       ///< By fault; empty if no more is known than the faults say.
  std::string what_broke;             ///< If `reason` also tells of the faults.
  std::vector<ProgramEvent> quoted;   ///< The violation's lines,
  std::string subject;                ///< and its value in brackets.

  FaultSpan span_of(std::size_t fault) const {
    return fault < spans.size() ? spans[fault] : FaultSpan{faults[fault].from, faults[fault].until};
  }
};

RunDetails details_of(const Result& result);

/// All that the replay page is given. It may thin the buffer further, to keep the page small.
Json run_data(ReplayBuffer& buffer, const RunDetails& details);

/// That page, with the run's story.
std::string run_report(ReplayBuffer& buffer, const RunDetails& details);

} // namespace covey
