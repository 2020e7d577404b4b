#include "network/worker/peer_port.hpp"

#include <atomic>

#include <fmt/core.h>

#include "network/codec.hpp"
#include "util/errors.hpp"

namespace covey {

PeerPort::PeerPort(Context context, const std::optional<Endpoint>& listen,
                   const std::string& advertise, std::optional<CurveKey> key)
    : context_(std::move(context)), key_(std::move(key)), inbox_(context_, zmq::socket_type::pull) {
  static std::atomic<std::uint64_t> ports_made;
  inproc_ = fmt::format("inproc://peers-{}", ++ports_made);
  inbox_.raw().bind(inproc_);
  endpoint_ = inproc_;
  if (listen) {
    inbox_.admit_only(key_, Role::agent);
    const Endpoint bound = inbox_.bind(*listen);
    endpoint_ = Endpoint{advertise.empty() ? bound.host : advertise, bound.port}.str();
  }
}

bool PeerPort::send(const pb::Turn::Route& route, const pb::PeerBatch& head,
                    std::string_view packets) {
  auto outlet = outlets_.find(route.worker());
  if (outlet == outlets_.end() || outlet->second.life != route.life()) {
    outlets_.erase(route.worker());
    Socket socket = connect(route.worker() == head.worker() ? inproc_ : route.endpoint());
    outlet = outlets_.emplace(route.worker(), Outlet{route.life(), std::move(socket)}).first;
  }
  // A batch for a dead worker is lost quietly: the world finds and names that worker itself.
  return outlet->second.socket.send(packets, head);
}

Socket PeerPort::connect(const std::string& endpoint) const {
  require(endpoint.starts_with("inproc://") || Endpoint::parse(endpoint),
          "a route has no usable endpoint");
  try {
    Socket socket{context_, zmq::socket_type::push};
    // The port of a worker that has gone may be given to another program, so never dial it again.
    socket.raw().set(zmq::sockopt::reconnect_ivl, -1);
    socket.dial_as(key_, Role::agent);
    socket.raw().connect(endpoint);
    return socket;
  } catch (const zmq::error_t& error) {
    throw RunError(fmt::format("cannot connect to the worker at {}: {}", endpoint, error.what()));
  }
}

} // namespace covey
