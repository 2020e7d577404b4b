#pragma once

#include "backends/direct/fast_path.hpp"

namespace covey {

/// The fast path for users' C++ controllers, in sweeps and hunts; null for other runs. Such a
/// controller may act at any step, so each is called at every one. But as long as none steers, the
/// walks and meetings are computed ahead, and broadcasts are handed over without packets.
std::unique_ptr<FastPath> make_user_fast_path(World& world, const LinkRules& rules,
                                              std::span<ControllerAgent> agents);

} // namespace covey
