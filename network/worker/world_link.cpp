#include "network/worker/world_link.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

using namespace std::chrono_literals;

WorldLink::WorldLink(const Context& context, const std::string& endpoint,
                     std::chrono::milliseconds timeout, const std::optional<CurveKey>& key)
    : events_(context, zmq::socket_type::pair), socket_(context, zmq::socket_type::dealer, 200ms),
      endpoint_(endpoint), has_key_(key.has_value()) {
  static std::atomic<std::uint64_t> links_made;
  const std::string monitor = fmt::format("inproc://world-events-{}", ++links_made);
  zmq::socket_t& socket = socket_.raw();
  if (zmq_socket_monitor(socket.handle(), monitor.c_str(),
                         ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED |
                             ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                             ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL) != 0) {
    throw zmq::error_t{};
  }
  events_.raw().connect(monitor);
  const auto interval = std::clamp<std::chrono::milliseconds>(timeout / 4, 50ms, 5s);
  socket.set(zmq::sockopt::heartbeat_ivl, static_cast<int>(interval.count()));
  socket.set(zmq::sockopt::heartbeat_timeout, static_cast<int>(timeout.count()));
  socket_.dial_as(key, Role::world);
  socket.connect(endpoint);
}

bool WorldLink::lost() {
  // A server that cannot decrypt the greeting just hangs up, as one that is exiting might too.
  constexpr int hang_ups_for_refusal = 8;
  zmq::message_t part;
  for (bool first = true; events_.raw().recv(part, zmq::recv_flags::dontwait);
       first = !part.more()) {
    std::uint16_t event = 0;
    std::memcpy(&event, part.data(), first ? sizeof event : 0);
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
      connected_ = true;
    } else if (event == ZMQ_EVENT_DISCONNECTED) {
      lost_ = connected_;
    } else if (first) {
      failed_handshakes_ +=
          event == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL ? 1 : hang_ups_for_refusal;
    }
  }
  if (!connected_ && failed_handshakes_ >= hang_ups_for_refusal) {
    throw InputError(fmt::format(
        "{} refused the connection; {}", endpoint_,
        has_key_ ? "use the --keys that the world was started with, or none if it has none"
                 : "if the world there has --keys, give the same ones here"));
  }
  return lost_;
}

} // namespace covey
