#pragma once

#include "studies/analysis/analysis.hpp"
#include "studies/analysis/chain.hpp"

namespace covey {

/// The consensus time of a swarm whose messages never arrive: that of its slowest walker to find
/// the feature. `walk` is on `cells`, and `longest` the mean time to the feature from the worst of
/// them. Where that has no closed form, `why_not` says so.
std::optional<Spread> time_without_links(const Scenario& scenario, const Chain& walk,
                                         const std::vector<std::uint32_t>& cells,
                                         const Chain::Target& feature, double longest,
                                         std::string& why_not);

} // namespace covey
