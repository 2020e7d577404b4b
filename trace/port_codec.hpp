#pragma once

#include "model/networks/topology.hpp"
#include "network/codec.hpp"
#include "proto/trace.pb.h"

namespace covey {

inline void encode(const PortRecord& port, pb::TraceStep::Port& out) {
  out.set_network(port.network);
  out.set_agent(port.agent);
  if (port.access_point) {
    out.set_access_point(*port.access_point);
  }
  out.set_has_carrier(port.has_carrier);
  out.set_is_roaming(port.is_roaming);
  out.set_lease(port.lease);
  out.set_kilobits(port.kilobits);
}

/// `networks` is empty in a trace that has lost its scenario. Throws `MalformedMessage`.
inline PortRecord decode(const pb::TraceStep::Port& in, std::size_t agents,
                         std::span<const NetworkSpec> networks) {
  require(in.network() > 0 && in.agent() <= agents && (in.agent() > 0 || in.has_access_point()) &&
              (networks.empty() ||
               (in.network() <= networks.size() &&
                (!in.has_access_point() ||
                 in.access_point() < networks[in.network() - 1].access_points.size()))),
          "an interface is of a network, an agent or an access point that does not exist");
  return {decode_network(in.network()),
          in.agent(),
          in.has_access_point() ? std::optional{in.access_point()} : std::nullopt,
          in.has_carrier(),
          in.is_roaming(),
          in.lease(),
          in.kilobits()};
}

} // namespace covey
