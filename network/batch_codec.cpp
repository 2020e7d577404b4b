#include "network/batch_codec.hpp"

#include "network/codec.hpp"

namespace covey {

void encode(const Packet& packet, pb::PeerBatch& out) {
  pb::PeerBatch::Packet& entry = *out.add_packets();
  entry.set_sender(packet.from);
  entry.set_receiver(packet.to);
  entry.set_due(packet.due);
  entry.set_copy(packet.copy);
  encode(*packet.payload, *entry.mutable_payload());
}

std::vector<Packet> decode(const pb::PeerBatch& batch, AgentId first, const Turns& turns) {
  std::vector<Packet> packets;
  packets.reserve(static_cast<std::size_t>(batch.packets_size()));
  for (const pb::PeerBatch::Packet& packet : batch.packets()) {
    const std::size_t i = packet.receiver() - first;
    require(i < turns.size() && turns.host_of(i, packet.sender()) == batch.worker(),
            "a packet crosses between agents that are not in contact");
    packets.push_back({packet.sender(), packet.receiver(), batch.step(), packet.due(),
                       packet.copy(), std::make_shared<const Payload>(decode(packet.payload()))});
  }
  return packets;
}

} // namespace covey
