#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "model/link/packet.hpp"
#include "network/step_codec.hpp"

namespace covey {

/// A `pb::PeerBatch` is written and read a packet at a time. As one object, a crowd's batch would
/// take ten times the memory of its bytes. Protobuf merges messages that are written in a row.
class BatchCodec {
public:
  /// Appends a packet to a batch's bytes.
  void append(const Packet& packet, std::string& bytes);

  /// Reads all of a batch but its packets. False if the bytes are no batch.
  bool read_head(std::string_view bytes, pb::PeerBatch& head);

  /// The packets of such a batch. Equal payloads in a row are shared. Throws `MalformedMessage`.
  std::deque<Packet> read_packets(std::string_view bytes, const pb::PeerBatch& head);

private:
  pb::PeerBatch single_;
  pb::PeerBatch::Packet packet_;
  std::string head_bytes_;
};

} // namespace covey
