#pragma once

#include "studies/plan/size_test.hpp"

namespace covey {

/// Which sizes to try, in which scenario.
struct PlanRequest {
  std::string path;
  std::vector<std::string> overrides;
  std::string size_key; ///< The key that sets the size of the group that is to grow.
  std::uint64_t seed = 0;
  Step within = 0;
  std::uint64_t least = 1;
  std::uint64_t most = 1;
  PlanGoal goal;
};

struct SizeResult {
  std::uint32_t agents = 0; ///< In the whole swarm.
  std::string setting;      ///< What makes that size.
  Evidence evidence;
};

struct PlanResult {
  std::vector<SizeResult> sizes;    ///< A size in which a run broke is the last.
  std::vector<std::string> skipped; ///< Why each size that does not fit the scenario was left out.
  bool interrupted = false;

  /// The smallest swarm that was shown to be enough.
  std::optional<std::uint32_t> answer() const;

  bool broke() const {
    return !sizes.empty() && sizes.back().evidence.tally.count(Outcome::error) > 0;
  }
};

/// Tries every size, from the smallest, since a larger swarm may well be slower. `goes_on` is
/// called several times a second with the size in hand. Throws `InputError` if no size fits.
PlanResult find_smallest_swarm(const PlanRequest& request, SweepOptions options,
                               const std::function<bool(std::uint64_t size)>& goes_on);

} // namespace covey
