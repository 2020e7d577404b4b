#pragma once

#include <memory>
#include <string_view>

#include "model/basics.hpp"
#include "util/descriptors.hpp"
#include <string>

struct nl_sock;

namespace covey {

/// Sets one under /proc/sys/net, unless the kernel lacks it.
void set_network_sysctl(const std::string& name, std::string_view value);

/// A robot's `lo` and `eth0`. Make it in a new network namespace. All throws `RunError`.
class Network {
public:
  Network();

  /// Brings both up, with that agent's addresses. TCP decides by the real clock how many segments
  /// it sends at once, if it `may_batch`.
  void raise(AgentId id, bool may_batch);

  /// The other end of `eth0`: each read or write is one frame.
  int tap() const { return tap_.get(); }

  /// The socket of the local interface.
  int local_api() const { return local_api_.get(); }

  /// Tells the kernel for good that this agent has that address. The packets that wait for it leave
  /// at once. Entries that the kernel learned itself would fill a table that the machine shares.
  void add_neighbour(AgentId id, std::string_view address) const;

  /// Ends a look-up that nobody answers. The packets that wait get "No route to host".
  void give_up_neighbour(std::string_view address) const;

  bool knows_neighbour(std::string_view address) const;
  bool has_address(std::string_view address) const;

private:
  void raise_links(AgentId id, bool may_batch) const;
  void add_address(std::string_view address, int prefix_bits) const;
  void add_default_route(int family) const;

  Descriptor tap_;
  Descriptor local_api_;
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> netlink_;
  int device_ = 0;
};

} // namespace covey
