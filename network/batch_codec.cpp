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

std::vector<Packet> decode(const pb::PeerBatch& batch) {
  std::vector<Packet> packets;
  packets.reserve(static_cast<std::size_t>(batch.packets_size()));
  for (const pb::PeerBatch::Packet& packet : batch.packets()) {

    packets.push_back({packet.sender(), packet.receiver(), batch.step(), packet.due(),
                       packet.copy(), std::make_shared<const Payload>(decode(packet.payload()))});
  }
  return packets;
}

} // namespace covey
