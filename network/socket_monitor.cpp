#include "network/socket_monitor.hpp"

#include <atomic>
#include <cstring>

#include <fmt/core.h>

namespace covey {

SocketMonitor::SocketMonitor(Socket& socket, int events)
    : watched_(socket), events_(socket.context(), zmq::socket_type::pair) {
  static std::atomic<std::uint64_t> monitors_made;
  const std::string address = fmt::format("inproc://monitor-{}", ++monitors_made);
  if (zmq_socket_monitor(socket.raw().handle(), address.c_str(), events) != 0) {
    throw zmq::error_t{};
  }
  events_.raw().set(zmq::sockopt::rcvhwm, 0); // A full queue would block ZeroMQ's own thread.
  events_.raw().connect(address);
}

// So would an event that has no reader.
SocketMonitor::~SocketMonitor() { zmq_socket_monitor(watched_.raw().handle(), nullptr, 0); }

std::optional<int> SocketMonitor::next() {
  zmq::message_t part;
  if (!events_.raw().recv(part, zmq::recv_flags::dontwait)) {
    return std::nullopt;
  }
  std::uint16_t event = 0;
  std::memcpy(&event, part.data(), sizeof event);
  while (part.more() && events_.raw().recv(part)) {
  }
  return event;
}

} // namespace covey
