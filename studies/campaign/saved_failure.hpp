#pragma once

#include "studies/hunt/failure.hpp"

namespace covey {

/// A failure's file, as far as it can be laid over today's scenario.
struct SavedFailure {
  struct OwnFault {
    Fault fault;
    Fault timed; ///< The same with the times at which it acted, in place of events.
    std::vector<std::string>
        places;           ///< Where it took effect, as in `Victims`. Empty if that is not known.
    bool is_idle = false; ///< It hit nothing even then.
  };

  std::string path;
  std::string id; ///< The file's name, unless it `has_id`.
  bool has_id = false;
  std::string sentence;
  std::string property; ///< As in `Violation`.
  bool is_shrunk = false;
  std::uint64_t seed = 0;
  std::vector<OwnFault> faults; ///< Without the pinned ones, since the site is today's.
  std::string obstacle;         ///< Why its faults do not fit today's scenario, if they do not.

  /// The scenario's pinned faults, and then these.
  Trial trial_in(const Scenario& scenario) const;
  /// Whether a run has failed in the same way.
  bool is_like(const TrialResult& result, const Scenario& scenario) const;
};

/// `text` is that of the file at `path`, of this release or an earlier one. Throws `InputError`.
SavedFailure read_saved_failure(const std::string& path, const std::string& text,
                                const Scenario& scenario);
SavedFailure load_saved_failure(const std::string& path, const Scenario& scenario);

/// The saved failures in a folder, or in its `failures`, by their names.
std::vector<std::string> saved_failures_in(const std::string& folder);

} // namespace covey
