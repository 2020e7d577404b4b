#pragma once

#include "cli/output/hunt_summary.hpp"
#include "studies/campaign/campaign.hpp"

namespace covey {

/// What one night of a campaign tells its user.
struct CampaignSummary {
  HuntSummary search; ///< Without a failure.
  std::string folder;
  std::uint64_t all_runs = 0;
  std::vector<CampaignFailure> failures;

  std::string to_text() const;
  Json to_json() const;
};

/// The command that repeats a saved failure.
std::string run_command_for(const SavedFailure& failure);

} // namespace covey
