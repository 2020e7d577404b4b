#pragma once

#include <string>

#include "actors/containers/docker.hpp"

namespace covey {

/// The label on all that a run makes. Its value is the run's name.
inline constexpr std::string_view run_label = "covey.run";

/// The options that mark a container, network or volume as made by this process for that run.
Words labels_for(const std::string& run);

/// Removes all that a run has made, and returns how many things that was. Throws `RunError`.
std::size_t remove_run(const std::string& run);

/// The runs that have things left, although their process on this machine has ended.
Words abandoned_runs();

} // namespace covey
