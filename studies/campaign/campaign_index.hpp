#pragma once

#include "studies/campaign/campaign.hpp"

namespace covey {

/// A campaign's index.html. It has no script, so that any CI's viewer of files can show it.
std::string campaign_index(const CampaignRecord& record,
                           const std::vector<CampaignFailure>& failures,
                           const std::vector<PropertyTally>& tonight);

} // namespace covey
