#pragma once

#include <string>

#include "backends/containers/docker.hpp"

namespace covey {

/// The label on all that a run makes. Its value is the run's name.
inline constexpr std::string_view run_label = "covey.run";

/// The options that mark a container, network or volume as made by this process for that run.
Words labels_for(const std::string& run);

struct Removal {
  std::size_t items = 0;
  bool network_stuck = false; ///< It is empty, yet the engine will not remove it.
};

/// Removes all that a run has made. Throws `RunError`.
Removal remove_run(const std::string& run);

std::string stuck_network_warning(const std::string& run);

/// The runs that have things left, although their process on this machine has ended.
Words abandoned_runs();

} // namespace covey
