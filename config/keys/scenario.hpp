#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The newest scenario format that this release reads, and the one that it writes.
inline constexpr std::uint32_t scenario_version = 1;

/// The keys at the top of a scenario. The scenario that is read into must be the context's.
const Section<Scenario>& scenario_keys();

/// The `world` section. Without its walls, it is read back together with its grid.
Node world_node(const Scenario& scenario, bool with_walls);

/// What `--set` removes when it sets a key of one of those sections.
std::vector<std::string_view> keys_replaced_by(std::string_view section, std::string_view key);

} // namespace covey
