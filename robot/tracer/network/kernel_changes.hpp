#pragma once

#include <map>

#include "robot/init/network.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {

/// Follows what programs change in a robot's links, addresses and routes, so that nothing there
/// goes by the real clock. Make it before the network is up. All throws `RunError`.
class KernelChanges {
public:
  /// Both must outlive this.
  KernelChanges(const Network& network, Guest& guest);

  /// Gives each new route the metrics that put off TCP's timers, since some can only be set there.
  void follow_routes();
  int route_changes() const { return routes_.get(); }

  /// Waits for what the kernel does in the background after a link or an address has changed. True
  /// if one has.
  bool follow_links(bool by_tracer = false);
  int link_changes() const { return links_.get(); }

  /// Removes the addresses and routes whose lifetimes are over, and tells when the next one is.
  void expire();
  Time next() const;

private:
  struct Expiry {
    Time due;
    std::string request;
  };

  void on_link(std::string_view link);
  void on_address(std::string_view address, bool is_gone);
  void on_route(std::string_view route);
  void request(const std::string& message) const;

  const Network& network_;
  Guest& guest_;
  Descriptor routes_;
  Descriptor links_;
  Descriptor requests_;
  std::map<std::string, Expiry> expiries_; ///< By what tells the address or the route from others.
};

} // namespace covey
