#pragma once

#include <vector>

#include "model/scenario.hpp"
#include "studies/hunt/victims.hpp"

/// Candidates for shrinking, the boldest first. Each is smaller in a way that cannot be undone, so
/// that taking one after another comes to an end.
namespace covey {

using Faults = std::vector<Fault>;

/// Lists with fewer faults. Some make up for that with stronger ones, which end by `until`.
std::vector<Faults> with_fewer(const Faults& faults, Step until);

/// The fault with a shorter window, fewer agents or links, less strength or fewer words, in a swarm
/// of that size. Nothing after step `last` matters.
Faults shrink_candidates(const Fault& fault, std::uint32_t agents, Step last);

/// The fault on only one of a scenario's `networks`, or on less of one.
Faults network_candidates(const Fault& fault, const Scenario& scenario);

/// The fault, for the frames from `first` to `last`.
Fault between_frames(Fault fault, Time first, Time last, Time step_length);

/// A fault on links, for nothing but the frame that is sent then.
Fault for_one_frame(const Fault& fault, AgentId from, AgentId to, Time time, Time step_length);

/// A fault on links, for just one of the frames that it has hit, or for just the time that they
/// span.
Faults frame_candidates(const Fault& fault, const Victims& victims, Time step_length);

/// The fault with a chance of 1.
Fault certain(Fault fault);

} // namespace covey
