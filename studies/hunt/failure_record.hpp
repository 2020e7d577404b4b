#pragma once

#include "backends/backend.hpp"
#include "report/replay_buffer.hpp"
#include "report/report_file.hpp"
#include "report/story/story.hpp"
#include "studies/hunt/failure.hpp"

namespace covey {

/// What to leave of a failure, beside its scenario.
struct FailureFiles {
  std::optional<ReportFile> report;
  std::optional<std::string> pcap;
  std::string logs; ///< A folder, if any.
};

/// Whether any step of a failure can be shown.
bool can_be_recorded(const Failure& failure);

/// A failure's run, and the same without its faults, as its page and its story need them.
class FailureReplay {
public:
  /// It makes the runs, and writes all the files but the page. Throws `InputError` and `RunError`.
  FailureReplay(Scenario reproducer, const Failure& failure, const FailureFiles& files,
                const Deadlines& deadlines, bool compares);

  /// None for a crowd of controllers.
  std::optional<Story> story() const;
  std::string page(const std::string& command);

private:
  Scenario scenario_;
  Scenario faultless_;
  ReplayBuffer buffer_{scenario_};
  ReplayBuffer sound_{faultless_};
  RunDetails details_;
};

/// Repeats a failure from its scenario, as `command` does too, and writes those files. The page
/// also has the same run without its faults. Throws `InputError` and `RunError`.
void record_failure(Scenario reproducer, const Failure& failure, const std::string& command,
                    const FailureFiles& files, const Deadlines& deadlines);

} // namespace covey
