#pragma once

#include <memory>

#include "cli/arguments.hpp"
#include "robot/cache/snapshot_cache.hpp"

namespace covey {
namespace option {

inline constexpr Option no_snapshots{"no-snapshots", "", "start every run's robots cold"};
inline constexpr Option snapshot_memory{
    "snapshot-memory", "SIZE",
    "keep up to this much for snapshots (an eighth of the memory, up to 4GiB)"};
inline constexpr Option verify_snapshots{"verify-snapshots", "",
                                         "check every run from a snapshot against a cold start"};

} // namespace option

/// From those three; null for cold starts. Once nothing holds it any more, it prints its notes.
/// `can_gain` is whether the command's runs of robots have anything in common.
std::shared_ptr<SnapshotCache> snapshots_from(const Arguments& arguments, bool can_gain);

} // namespace covey
