#pragma once

#include "studies/campaign/saved_failure.hpp"

namespace covey {

/// What has become of a saved failure.
struct Retest {
  enum class Verdict : std::uint8_t { fails, fixed, stale };

  SavedFailure saved;
  Verdict verdict = Verdict::stale;
  std::uint64_t runs = 0;
  std::string reason; ///< What failed now, the evidence of the fix, or why there is none.
  std::optional<Failure> failure; ///< If it fails.
  bool is_same = false;           ///< Whether that is in the same words.
  HuntStats stats;

  std::string_view verdict_text() const;
};

/// Lays a failure's faults over the scenario, and hunts near them for up to `most_runs`. A run that
/// fails as one of the `others` does, or as one that is known, says nothing either way. The threads
/// change no verdict. Throws `RunError`.
Retest retest(const Scenario& scenario, const SavedFailure& saved,
              const std::vector<SavedFailure>& others, std::uint64_t most_runs,
              const SweepOptions& options);

} // namespace covey
