#pragma once

#include "studies/campaign/campaign.hpp"
#include "studies/campaign/campaign_folder.hpp"

namespace covey {

/// Keeps a campaign's folder up to date during one night: counts the failures, works the new ones
/// out, and writes the record and the pages. A failure's file is what makes it one of the
/// campaign's.
class CampaignKeeper {
public:
  /// The first three must outlive this. `record` and `saved` are the folder's.
  CampaignKeeper(const Scenario& scenario, const CampaignOptions& options,
                 const HuntListener& listener, CampaignRecord record,
                 std::vector<SavedFailure> saved);

  /// Takes a run that has failed, by its number over all nights.
  void take(const Failure& found, std::uint64_t run, bool is_replay);
  bool has_waiting() const { return !waiting_.empty(); }
  /// Shrinks those that `take` has left for later.
  void work_out_waiting();
  /// `learned` is null if the hunt is blind.
  void save(std::uint64_t all_runs, std::uint64_t reach, const Json& learned,
            const std::vector<PropertyTally>& tonight);

  std::vector<CampaignFailure> failures() const;
  const std::optional<std::string>& kept_state() const { return kept_state_; }

private:
  /// Returns the command that repeats it.
  std::string write_scenario(const Failure& failure, CampaignFailure& entry);
  void write_page(const Failure& failure, const CampaignFailure& entry, const std::string& command);

  const Scenario& scenario_;
  const CampaignOptions& options_;
  const HuntListener& listener_;
  CampaignRecord record_;
  std::uint64_t earlier_runs_;
  std::vector<PropertyTally> earlier_properties_;
  std::map<std::string, CampaignFailure> failures_;        ///< By ID.
  std::vector<std::pair<Failure, std::uint64_t>> waiting_; ///< With their runs.
  std::optional<std::string> kept_state_;
};

} // namespace covey
