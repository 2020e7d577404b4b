#pragma once

#include "util/descriptors.hpp"
#include <map>
#include <string>

namespace covey {

/// A hold on a campaign's folder, which one hunt has at a time. Throws `InputError`.
class CampaignFolder {
public:
  /// Makes the folder if it is missing, and clears away the drafts of a hunt that was killed.
  explicit CampaignFolder(const std::string& path);

  /// Its record and its failures as they are stored, by their paths. The record may be missing.
  std::map<std::string, std::string> read() const;

private:
  std::string path_;
  Descriptor lock_;
};

/// Where the parts of a campaign lie.
std::string campaign_record_path(const std::string& folder);
std::string campaign_index_path(const std::string& folder);
std::string campaign_failure_path(const std::string& folder, const std::string& id);
/// The page that goes with a saved failure.
std::string page_path_of(const std::string& failure);

} // namespace covey
