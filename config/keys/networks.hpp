#pragma once

#include "config/keys/key.hpp"

namespace covey {

/// The value of `networks`.
ValueType<std::vector<NetworkSpec>> networks_type();

/// The name of one of them.
ValueType<NetworkRef> network_name_type();

/// The value of a group's `networks`.
ValueType<std::vector<Membership>> memberships_type();

/// Tells each network its members, once `agents` has been read. Throws `InputError`.
void join_networks(const Value& agents, Scenario& scenario);

/// Runs when the whole scenario has been read.
void check_networks_fit(const Value& top, const Scenario& scenario, ReadContext& context);

} // namespace covey
