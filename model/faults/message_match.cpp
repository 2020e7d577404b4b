#include "model/faults/message_match.hpp"

#include "model/link/frame_headers.hpp"

namespace covey {
namespace {

std::optional<MessageMatch::Protocol> protocol_of(const FrameHeaders& frame) {
  using enum MessageMatch::Protocol;
  switch (frame.protocol.value_or(0)) {
  case FrameHeaders::tcp:
    return tcp;
  case FrameHeaders::udp:
    return udp;
  case FrameHeaders::icmp:
  case FrameHeaders::icmpv6:
    return icmp;
  default:
    return frame.ether_type == FrameHeaders::arp ? std::optional{arp} : std::nullopt;
  }
}

std::optional<MessageMatch::Segment> segment_of(const FrameHeaders& frame) {
  using enum MessageMatch::Segment;
  if (frame.protocol != FrameHeaders::tcp) {
    return std::nullopt;
  }
  const unsigned flags = frame.tcp_flags();
  return (flags & 4U) != 0          ? reset
         : (flags & 2U) != 0        ? syn
         : !frame.content().empty() ? data
         : flags != 0               ? fin
                                    : ack;
}

} // namespace

MessageMatch MessageMatch::like(const FrameHeaders& frame) {
  return {protocol_of(frame), frame.service_port(), segment_of(frame)};
}

bool MessageMatch::holds_for_frame(std::string_view frame) const {
  const FrameHeaders headers{frame};
  return (!protocol || protocol == protocol_of(headers)) &&
         (!port || (headers.has_ports &&
                    (port == headers.source_port || port == headers.destination_port))) &&
         (!segment || segment == segment_of(headers)) &&
         (headers.has_ports ? headers.content() : frame).find(contains) != std::string_view::npos;
}

bool MessageMatch::holds_for_message(const Payload& payload) const {
  return !protocol && !port && !segment &&
         (payload.body.find(contains) != std::string::npos ||
          payload.data.find(contains) != std::string::npos);
}

} // namespace covey
