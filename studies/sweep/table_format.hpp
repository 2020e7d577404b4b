#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// A sweep's table is CSV with a row per run. docs/studies.md describes it for users.
namespace covey::table {

/// The newest format that this release reads, and the one that it writes.
inline constexpr std::uint32_t version = 1;

/// The varied keys stand between these two groups of columns.
inline constexpr std::array<std::string_view, 4> first_columns{"scenario", "seed", "outcome",
                                                               "steps"};
inline constexpr std::array<std::string_view, 6> last_columns{"swarm_size", "open_cells", "sent",
                                                              "delivered",  "dropped",    "stamp"};

inline constexpr std::string_view magic = "scenario,seed,outcome,steps,";

/// Goes before text that a spreadsheet would take for a formula, and before itself.
inline constexpr char text_mark = '\'';

} // namespace covey::table
