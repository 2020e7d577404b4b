#pragma once

#include "studies/hunt/property_counts.hpp"
#include "util/json.hpp"
#include <map>
#include <string>
#include <vector>

namespace covey {

/// The newest format of campaign.json that this release reads, and the one that it writes.
inline constexpr std::uint32_t campaign_version = 1;

/// All that a campaign keeps beside its failures' own files.
// NOLINTNEXTLINE(bugprone-exception-escape): a Json allocates while it is destroyed.
struct CampaignRecord {
  /// One hunt.
  struct Night {
    std::string date; ///< As in 2027-03-01, in UTC.
    std::uint64_t runs = 0;
    std::uint64_t reach = 0; ///< Of the whole campaign, at its end.
    std::uint64_t new_failures = 0;
  };

  /// When one failure has shown.
  struct Tally {
    std::string first_date;
    std::string last_date;
    std::uint64_t first_run = 0;
    std::uint64_t last_run = 0; ///< These two count over all nights, from 1.
    std::uint64_t times = 0;
  };

  std::string scenario; ///< Its name.
  std::uint64_t runs = 0;
  std::vector<Night> nights;             ///< The latest few hundred.
  std::map<std::string, Tally> tallies;  ///< By ID.
  std::vector<PropertyTally> properties; ///< Over all nights.
  Json learned;                          ///< As `Guide::memory` gives it, or null.

  /// With a line for each night, failure and kept run, so that a diff is short.
  std::string text() const;
  /// Throws `InputError`, which names `path`.
  static CampaignRecord parse(const std::string& text, const std::string& path);
};

/// Throws the `InputError` for a campaign.json that makes no sense.
[[noreturn]] void refuse_campaign_record(const std::string& path, const std::exception& cause);

} // namespace covey
