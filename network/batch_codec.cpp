#include "network/batch_codec.hpp"

#include <algorithm>
#include <bit>

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include "network/codec.hpp"

namespace covey {

namespace {

/// Gives each packet's bytes to `on_packet`, and each other field's, with its tag, to `on_other`.
/// False if the bytes are no message.
template <class OnPacket, class OnOther>
bool split_batch(std::string_view bytes, OnPacket on_packet, OnOther on_other) {
  using Wire = google::protobuf::internal::WireFormatLite;
  google::protobuf::io::CodedInputStream in{reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                            static_cast<int>(bytes.size())};
  const auto position = [&] { return static_cast<std::size_t>(in.CurrentPosition()); };
  while (position() < bytes.size()) {
    const std::size_t start = position();
    const std::uint32_t tag = in.ReadTag();
    if (tag == Wire::MakeTag(pb::PeerBatch::kPacketsFieldNumber, Wire::WIRETYPE_LENGTH_DELIMITED)) {
      int size = 0;
      if (!in.ReadVarintSizeAsInt(&size) || !in.Skip(size)) {
        return false;
      }
      on_packet(bytes.substr(position() - static_cast<std::size_t>(size),
                             static_cast<std::size_t>(size)));
    } else if (Wire::SkipField(&in, tag)) {
      on_other(bytes.substr(start, position() - start));
    } else {
      return false;
    }
  }
  return true;
}

bool same_bits(const pb::Payload& sent, const Payload& known) {
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  return sent.data() == known.data && sent.body() == known.body &&
         std::ranges::equal(sent.values(), known.values, {}, bits, bits);
}

Due due_of(const pb::PeerBatch::Packet& packet, const pb::PeerBatch& head) {
  if (head.frames()) {
    return Due::at(decode_time(packet.due()));
  }
  require(packet.due() >= head.step() && packet.due() <= never, "a packet's step is out of range");
  return Due::at_step(static_cast<Step>(packet.due()));
}

} // namespace

void BatchCodec::append(const Packet& packet, std::string& bytes) {
  pb::PeerBatch::Packet& entry =
      single_.packets().empty() ? *single_.add_packets() : *single_.mutable_packets(0);
  entry.set_sender(packet.from);
  entry.set_receiver(packet.to);
  entry.set_due(packet.due.is_time() ? static_cast<std::uint64_t>(packet.due.time().count())
                                     : packet.due.step());
  entry.set_network(packet.network);
  entry.set_copy(packet.is_announcement() ? 0 : packet.copy);
  entry.set_addressee(packet.is_announcement() ? packet.addressee() : 0);
  entry.set_number(packet.number);
  packet.rssi() ? entry.set_rssi(packet.rssi_dbm) : entry.clear_rssi();
  if (packet.payload) {
    entry.clear_overheard_bytes();
    encode(*packet.payload, *entry.mutable_payload());
  } else {
    entry.clear_payload();
    entry.set_overheard_bytes(packet.overheard_bytes);
  }
  single_.AppendToString(&bytes);
}

bool BatchCodec::read_head(std::string_view bytes, pb::PeerBatch& head) {
  head_bytes_.clear();
  return split_batch(
             bytes, [](std::string_view) {},
             [&](std::string_view field) { head_bytes_ += field; }) &&
         parse(head_bytes_, head);
}

std::deque<Packet> BatchCodec::read_packets(std::string_view bytes, const pb::PeerBatch& head) {
  std::deque<Packet> packets;
  std::shared_ptr<const Payload> payload;
  const auto add = [&](std::string_view entry) {
    require(parse(entry, packet_), "a packet does not parse");
    require(packet_.overheard_bytes() <= limits::payload_bytes && std::isfinite(packet_.rssi()),
            "a packet's size or strength is out of range");

    const bool is_overheard = packet_.has_overheard_bytes();
    if (!is_overheard && (!payload || !same_bits(packet_.payload(), *payload))) {
      payload = std::make_shared<const Payload>(decode(packet_.payload()));
    }
    packets.push_back({packet_.sender(), packet_.receiver(), head.step(), packet_.number(),
                       packet_.receiver() == 0 ? packet_.addressee() : packet_.copy(),
                       packet_.overheard_bytes(), decode_network(packet_.network()),
                       due_of(packet_, head), is_overheard ? nullptr : payload,
                       packet_.has_rssi() ? packet_.rssi() : Packet::no_rssi});
  };
  split_batch(bytes, add, [](std::string_view) {});
  return packets;
}

} // namespace covey
