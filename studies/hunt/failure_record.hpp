#pragma once

#include "backends/backend.hpp"
#include "report/report_file.hpp"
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

/// Repeats a failure from its scenario, as `command` does too, and writes those files. The page
/// also has the same run without its faults. Throws `InputError` and `RunError`.
void record_failure(Scenario reproducer, const Failure& failure, const std::string& command,
                    const FailureFiles& files, const Deadlines& deadlines);

} // namespace covey
