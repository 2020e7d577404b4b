#pragma once

#include <deque>

#include "robot/tracer/network/virtual_device.hpp"
#include "robot/tracer/tracee.hpp"

namespace covey {

/// A TUN or TAP device of a program's, such as a VPN's. Where the program opens /dev/net/tun it
/// gets a Unix socket, and the tracer holds the device. So each packet passes the tracer, as on
/// eth0.
class Tunnel final : public VirtualDevice {
public:
  /// `socket` is the program's, and is not connected yet. `network` must outlive this.
  Tunnel(Interfaces& owner, DeviceId id, const Network& network, Descriptor device,
         const OpenFile& socket);

  /// Whether that request is for the device, and the same as `ioctl` does with it.
  static bool takes(unsigned request);
  long control(const Tracee& thread, unsigned request, Address argument);

  void work(Time now) override;
  void collect() override;
  std::vector<int> sources() const override;

  /// Whether the program has closed its end.
  bool is_closed() const { return is_closed_; }

private:
  const Interface& interface() const override { return interface_.value(); }
  bool has_ethernet() const override;
  void send(const std::string& frame) override;

  long attach(const Tracee& thread, Address argument);
  std::size_t prefix_size() const;
  void from_program(std::string_view packet);

  const Network& network_;
  Descriptor unattached_;
  std::optional<Interface> interface_;
  Descriptor program_;
  short flags_ = 0; ///< As the program has asked for them.
  int virtio_header_size_ = 10;
  std::deque<std::string> queue_; ///< What the socket has had no room for.
  bool is_closed_ = false;
};

} // namespace covey
