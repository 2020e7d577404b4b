#pragma once

#include <vector>

#include "model/link/packet.hpp"
#include "network/step_codec.hpp"

namespace covey {

void encode(const Packet& packet, pb::PeerBatch& out);

/// Throws `MalformedMessage`.
std::vector<Packet> decode(const pb::PeerBatch& batch);

} // namespace covey
