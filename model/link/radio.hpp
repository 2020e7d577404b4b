#pragma once

#include <optional>

#include "model/time.hpp"

namespace covey {

/// How a signal weakens on its way, in dB.
struct PathLoss {
  static constexpr double least_nakagami = 0.5;
  static constexpr double most_nakagami = 1e6;

  double exponent = 0;
  double reference_db = 0; ///< At one metre.
  double wall_db = 0;
  double shadowing_db = 0;        ///< A standard deviation.
  std::optional<double> nakagami; ///< The shape of the fading, if there is any.

  bool operator==(const PathLoss&) const = default;
};

/// The air that agents share with all whom they hear.
struct SharedChannel {
  static constexpr std::uint64_t most_rate = 1'000'000'000'000;
  static constexpr std::uint64_t most_queue = 1'000'000'000;

  std::uint64_t rate = 0;  ///< Bits a second.
  std::uint64_t queue = 0; ///< Bytes that may wait.

  bool operator==(const SharedChannel&) const = default;
};

/// Who is in contact, and what a contact loses without any fault.
struct Radio {
  double range = 0; ///< In cells.
  double link_drop = 0;
  double loss = 0;
  double distance_loss = 0; ///< The chance at full range; it grows with distance squared.
  bool line_of_sight = false;
  bool in_kernel = false; ///< Every group has robots, which run in real time.
  std::optional<Duration> latency;
  std::optional<PathLoss> path_loss;
  double power_dbm = 0; ///< These two count only with `path_loss`.
  double sensitivity_dbm = 0;
  std::optional<SharedChannel> channel;

  bool operator==(const Radio&) const = default;
};

/// What the world knows of a contact, where it measures in metres.
struct LinkQuality {
  double squared_cells = 0; ///< The distance.
  double power_dbm = 0;     ///< What arrives before any fading, with `path_loss`.
};

} // namespace covey
