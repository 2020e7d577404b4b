#include "network/world_link.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>

#include <fmt/core.h>

namespace covey {

using namespace std::chrono_literals;

WorldLink::WorldLink(const Context& context, const std::string& endpoint,
                     std::chrono::milliseconds patience)
    : events_(context, zmq::socket_type::pair), socket_(context, zmq::socket_type::dealer, 200ms) {
  static std::atomic<std::uint64_t> links_made;
  const std::string monitor = fmt::format("inproc://world-events-{}", ++links_made);
  zmq::socket_t& socket = socket_.raw();
  if (zmq_socket_monitor(socket.handle(), monitor.c_str(),
                         ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED) != 0) {
    throw zmq::error_t{};
  }
  events_.raw().connect(monitor);
  const auto interval = std::clamp<std::chrono::milliseconds>(patience / 4, 50ms, 5s);
  socket.set(zmq::sockopt::heartbeat_ivl, static_cast<int>(interval.count()));
  socket.set(zmq::sockopt::heartbeat_timeout, static_cast<int>(patience.count()));
  socket.connect(endpoint);
}

bool WorldLink::lost() {
  zmq::message_t part;
  for (bool first = true; events_.raw().recv(part, zmq::recv_flags::dontwait);
       first = !part.more()) {
    if (first) {
      std::uint16_t event = 0;
      std::memcpy(&event, part.data(), sizeof event);
      lost_ = lost_ || (connected_ && event == ZMQ_EVENT_DISCONNECTED);
      connected_ = connected_ || event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
    }
  }
  return lost_;
}

} // namespace covey
