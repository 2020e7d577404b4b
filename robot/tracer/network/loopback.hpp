#pragma once

#include <functional>

#include "robot/tracer/network/ip_frame.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// Sees the TCP segments on `lo`, and sends some again. Even there a full buffer or backlog drops
/// one. It also sees what `divert_to_loopback` sends there. All throws `RunError`.
class Loopback {
public:
  Loopback();
  ~Loopback();
  Loopback(const Loopback&) = delete;
  Loopback& operator=(const Loopback&) = delete;

  /// Visits those since the last call, with whether they came from `send`. It makes no system call.
  /// False if some were missed.
  bool read(const std::function<void(IpFrame, bool is_own)>& visit);

  void send(const IpFrame& frame) const;

private:
  Descriptor watcher_;
  Descriptor ipv4_;
  Descriptor ipv6_;
  char* ring_ = nullptr;
  std::size_t block_ = 0;
  std::uint32_t packets_read_ = 0; ///< In that block.
  std::size_t offset_ = 0;         ///< Of the next packet there.
};

} // namespace covey
