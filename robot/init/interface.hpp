#pragma once

#include <string>
#include <string_view>

#include "robot/address_book.hpp"
#include "util/descriptors.hpp"

struct nl_sock;

namespace covey {

/// Sets one under /proc/sys/net, unless the kernel lacks it.
void set_network_sysctl(const std::string& name, std::string_view value);

/// Sets those flags of any device, and with a `mac` also that and the MTU. Throws `RunError`.
void change_link(nl_sock* netlink, int index, unsigned flags, bool may_batch,
                 std::string_view mac = {}, std::uint32_t mtu = 0);

/// A robot's TAP device on one network. All throws `RunError`.
class Interface {
public:
  /// `netlink` must outlive this.
  Interface(nl_sock& netlink, std::string name, NetworkId network, Descriptor tap);

  /// Brings it up, with the robot's addresses. `place` is among its interfaces. TCP decides by the
  /// real clock how many segments it sends at once, if it `may_batch`.
  void raise(const AddressBook& book, std::uint32_t place, bool may_batch);

  const std::string& name() const { return name_; }
  NetworkId network() const { return network_; }

  /// Its other end: each read or write is one frame.
  int tap() const { return tap_.get(); }

  /// Tells the kernel for good which MAC address has that address. The packets that wait for it
  /// leave at once. Entries that the kernel learned itself would fill a table that the machine
  /// shares.
  void add_neighbour(std::string_view mac, std::string_view address) const;
  void remove_neighbour(std::string_view address) const;

  /// Ends a look-up that nobody answers. The packets that wait get "No route to host".
  void give_up_neighbour(std::string_view address) const;

  /// Whether the kernel has asked for that neighbour, and has no answer yet.
  bool is_looking_for(std::string_view address) const;

  /// Takes the queue away, in which the kernel might pace or drop frames.
  void remove_queue() const;

  void add_address(std::string_view address, int prefix_bits) const;

  /// It returns once the kernel has told all who listen.
  void set_carrier(bool has_carrier);
  bool has_carrier() const { return has_carrier_; }

  /// As a DHCP client does: the routes stay. It passes over what a program has made impossible.
  void replace_address(std::string_view old, std::string_view address, int prefix_bits) const;

  int device() const { return device_; }

private:
  void add_default_route(int family, std::uint32_t place) const;
  int request_address(std::string_view address, int prefix_bits) const;

  /// 0 if a program has removed the device.
  unsigned flags() const;

  nl_sock* netlink_;
  std::string name_;
  NetworkId network_;
  Descriptor tap_;
  int device_;
  std::string broadcast_;
  bool has_carrier_ = true;
};

} // namespace covey
