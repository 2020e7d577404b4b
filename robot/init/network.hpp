#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "model/basics.hpp"
#include "proto/robot.pb.h"
#include "util/descriptors.hpp"

struct nl_sock;

namespace covey {

/// Sets one under /proc/sys/net, unless the kernel lacks it.
void set_network_sysctl(const std::string& name, std::string_view value);

/// One that the user has asked for. Throws `RunError`.
void apply_sysctl(const pb::RobotPlan::Sysctl& sysctl);

/// A robot's TAP device on one network. All throws `RunError`.
class Interface {
public:
  /// `netlink` must outlive this.
  Interface(nl_sock& netlink, std::string name, NetworkId network, Descriptor tap);

  /// Brings it up, with that agent's addresses. TCP decides by the real clock how many segments it
  /// sends at once, if it `may_batch`.
  void raise(AgentId id, bool may_batch) const;

  const std::string& name() const { return name_; }
  NetworkId network() const { return network_; }

  /// Its other end: each read or write is one frame.
  int tap() const { return tap_.get(); }

  /// Tells the kernel for good that this agent has that address. The packets that wait for it leave
  /// at once. Entries that the kernel learned itself would fill a table that the machine shares.
  void add_neighbour(AgentId id, std::string_view address) const;

  /// Ends a look-up that nobody answers. The packets that wait get "No route to host".
  void give_up_neighbour(std::string_view address) const;

  /// Whether the kernel has asked for that neighbour, and has no answer yet.
  bool is_looking_for(std::string_view address) const;

  /// Takes the queue away, in which the kernel might pace or drop frames.
  void remove_queue() const;

  void add_address(std::string_view address, int prefix_bits) const;

private:
  void add_default_route(int family) const;

  nl_sock* netlink_;
  std::string name_;
  NetworkId network_;
  Descriptor tap_;
  int device_;
};

/// A robot's `lo` and its interfaces. Make it in a new network namespace. All throws `RunError`.
class Network {
public:
  explicit Network(const pb::RobotOrder::PowerOn& robot);

  /// As `Interface::raise`, for all. The first also gets the plan's further addresses.
  void raise(const pb::RobotOrder::PowerOn& robot, bool may_batch);

  const std::map<NetworkId, Interface>& interfaces() const { return interfaces_; }

  /// For a TUN or TAP device that a program has made. TCP may not batch there.
  Interface adopt(const std::string& name, Descriptor tap) const;

  bool has_address(std::string_view address) const;

  /// Whether a link that is running has an IPv6 address which the kernel does not use yet.
  bool has_tentative_address() const;

  /// The socket of the local interface.
  int local_api() const { return local_api_.get(); }

private:
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> netlink_;
  std::map<NetworkId, Interface> interfaces_;
  Descriptor local_api_;
};

} // namespace covey
