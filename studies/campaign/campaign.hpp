#pragma once

#include "config/yaml/node.hpp"
#include "network/deadlines.hpp"
#include "studies/campaign/campaign_record.hpp"
#include "studies/campaign/saved_failure.hpp"
#include "studies/hunt/hunt.hpp"
#include "studies/hunt/real_time_check.hpp"

namespace covey {

/// One of a campaign's failures.
struct CampaignFailure {
  SavedFailure saved;
  CampaignRecord::Tally tally;
  bool is_new = false;
  bool is_known = false; ///< `hunt.known` lists it.
  std::uint64_t times_tonight = 0;
  std::optional<RealTimeCheck> real_time;

  bool counts() const { return times_tonight > 0 && !is_known; }
  std::string_view state() const {
    return times_tonight == 0 ? "did not show"
           : is_known         ? "known"
           : is_new           ? "new"
                              : "still fails";
  }
};

struct CampaignOptions : SearchOptions {
  std::string folder;
  Node root;          ///< The scenario as it was read,
  std::string source; ///< from this file.
  Deadlines deadlines;
  /// The options that `covey run` needs to repeat a failure, each after a blank.
  std::function<std::string(const Failure&)> repeat_options;
};

/// The stats are tonight's, and the reach is of all nights.
struct CampaignResult : HuntResult {
  std::uint64_t all_runs = 0;
  std::vector<CampaignFailure> failures; ///< In the order in which they were first found.
};

/// Hunts for one night, from where the folder's last has stopped and past each failure. A failure
/// is in the folder before the listener hears of it. Every rank calls this, and only rank 0 needs
/// the folder and gets the result. Throws `InputError` and `RunError`.
CampaignResult run_campaign(const Scenario& scenario, const CampaignOptions& options,
                            const HuntListener& listener);

} // namespace covey
