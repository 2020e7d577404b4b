#pragma once

#include <vector>

#include "model/packet.hpp"
#include "network/step_codec.hpp"

namespace covey {

void encode(const Packet& packet, pb::PeerBatch& out);

/// A batch's packets, for the worker whose agents start at `first` and have these turns. Throws
/// `MalformedMessage` unless each goes to one of them from a peer that the batch's worker hosts.
std::vector<Packet> decode(const pb::PeerBatch& batch, AgentId first, const Turns& turns);

} // namespace covey
