#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// A sweep's table is CSV with a row per run. docs/studies.md describes it for users.
namespace covey::table {

/// The newest format that this release reads, and the one that it writes.
inline constexpr std::uint32_t version = 2;

enum Column : std::uint8_t {
  scenario,
  seed,
  outcome,
  steps,
  swarm_size,
  open_cells,
  sent,
  delivered,
  dropped,
  stamp,
  reason ///< Since version 2.
};

inline constexpr std::array<std::string_view, reason + 1> columns{
    "scenario", "seed",      "outcome", "steps", "swarm_size", "open_cells",
    "sent",     "delivered", "dropped", "stamp", "reason"};

/// The varied keys are written before this one.
inline constexpr Column after_keys = swarm_size;

inline constexpr std::size_t reason_bytes = 300;

/// Goes before text that a spreadsheet would take for a formula, and before itself.
inline constexpr char text_mark = '\'';

} // namespace covey::table
