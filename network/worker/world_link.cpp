#include "network/worker/world_link.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

using namespace std::chrono_literals;

WorldLink::WorldLink(const Context& context, const std::string& endpoint,
                     std::chrono::milliseconds timeout, const std::optional<CurveKey>& key)
    : socket_(context, zmq::socket_type::dealer, 200ms),
      monitor_(socket_, ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED |
                            ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                            ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL),
      endpoint_(endpoint), has_key_(key.has_value()) {
  zmq::socket_t& socket = socket_.raw();
  const auto interval = std::clamp<std::chrono::milliseconds>(timeout / 4, 50ms, 5s);
  socket.set(zmq::sockopt::heartbeat_ivl, static_cast<int>(interval.count()));
  socket.set(zmq::sockopt::heartbeat_timeout, static_cast<int>(timeout.count()));
  socket_.dial_as(key, Role::world);
  socket.connect(endpoint);
}

bool WorldLink::lost() {
  bool refused = false;
  while (const std::optional<int> event = monitor_.next()) {
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
      connected_ = true;
      probe_.reset();
    } else if (event == ZMQ_EVENT_DISCONNECTED) {
      lost_ = connected_;
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL) {
      ++hang_ups_;
    } else {
      refused = true;
    }
  }
  if (!connected_ && (refused || hangs_up_on_key())) {
    throw InputError(fmt::format(
        "{} refused the connection; {}", endpoint_,
        has_key_ ? "use the --keys that the world was started with, or none if it has none"
                 : "if the world there has --keys, give the same ones here"));
  }
  return lost_;
}

// A server that cannot decrypt a greeting just hangs up. So does a forwarder with nothing behind it
// yet, but only the server first says that it speaks ZeroMQ.
bool WorldLink::hangs_up_on_key() {
  constexpr int hang_ups_for_refusal = 5;
  if (hang_ups_ > 0 && !speaks_zeromq_ && !probe_) {
    probe_.emplace(socket_.context(), zmq::socket_type::stream).raw().connect(endpoint_);
  }
  std::string sender;
  for (std::string_view bytes; probe_ && probe_->receive(bytes, &sender) != Socket::Got::nothing;) {
    if (bytes.starts_with('\xFF')) {
      speaks_zeromq_ = true;
      hang_ups_ = 0;
      probe_.reset();
    }
  }
  return speaks_zeromq_ && hang_ups_ >= hang_ups_for_refusal;
}

} // namespace covey
