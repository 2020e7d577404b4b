#pragma once

#include "model/networks/topology.hpp"
#include "network/fault_codec.hpp"

namespace covey {

void encode(const NetworkSpec& network, pb::Network& out);
void encode(const Topology& topology, pb::Topology& out);

/// These are for a swarm of `agents`, and throw `MalformedMessage`. Names and places stay behind.
NetworkSpec decode(const pb::Network& in, NetworkId id, std::uint32_t agents);
Topology decode(const pb::Topology& in, std::span<const NetworkSpec> networks,
                std::uint32_t agents);

} // namespace covey
