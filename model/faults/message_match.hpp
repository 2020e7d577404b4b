#pragma once

#include "covey/controller.hpp"
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

struct FrameHeaders;

/// Which messages a fault is for, by what they hold. Each part that is given narrows it.
struct MessageMatch {
  /// The numbers of these two appear on the wire.
  enum class Protocol : std::uint8_t { tcp, udp, icmp, arp };
  enum class Segment : std::uint8_t { syn, data, ack, fin, reset };

  std::optional<Protocol> protocol;
  std::optional<std::uint32_t> port; ///< At either end.
  std::optional<Segment> segment;
  std::string contains;

  /// For all frames of the same protocol, service and kind of segment as that one.
  static MessageMatch like(const FrameHeaders& frame);

  bool empty() const { return !protocol && !port && !segment && contains.empty(); }
  bool holds_for_frame(std::string_view frame) const;
  /// A controller's message has neither protocol nor port.
  bool holds_for_message(const Payload& payload) const;

  bool operator==(const MessageMatch&) const = default;
};

/// Places in a row, counted from 1. Both ends are included.
struct Ordinals {
  std::uint32_t first = 1;
  std::uint32_t last = 1;

  bool hold(std::uint64_t place) const { return first <= place && place <= last; }
  bool operator==(const Ordinals&) const = default;
};

} // namespace covey
