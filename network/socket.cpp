#include "network/socket.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/limits.hpp"
#include "network/codec.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// Repeats a ZeroMQ call that a signal interrupted.
template <class Call>
int retry(Call call) {
  int result = call();
  while (result < 0 && zmq_errno() == EINTR) {
    result = call();
  }
  return result;
}

bool send_part(zmq::socket_t& socket, zmq::message_t& part, int flags) {
  if (retry([&] { return zmq_msg_send(part.handle(), socket.handle(), ZMQ_DONTWAIT | flags); }) >=
      0) {
    return true;
  }
  if (zmq_errno() != EAGAIN && zmq_errno() != EHOSTUNREACH) {
    throw zmq::error_t{};
  }
  return false;
}

bool receive_part(zmq::socket_t& socket, zmq::message_t& part) {
  if (retry([&] { return zmq_msg_recv(part.handle(), socket.handle(), ZMQ_DONTWAIT); }) >= 0) {
    return true;
  }
  if (zmq_errno() != EAGAIN) {
    throw zmq::error_t{};
  }
  return false;
}

} // namespace

Socket::Socket(Context context, zmq::socket_type type, std::chrono::milliseconds linger)
    : context_(std::move(context)), socket_(*context_, type) {
  constexpr int waiting_connections = 4096;
  socket_.set(zmq::sockopt::linger, static_cast<int>(linger.count()));
  socket_.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(limits::frame_bytes));
  socket_.set(zmq::sockopt::backlog, waiting_connections);
  if (type == zmq::socket_type::router) {
    socket_.set(zmq::sockopt::router_mandatory, true);
  }
}

void Socket::admit_only(const std::optional<CurveKey>& key, Role clients) {
  if (key) {
    socket_.set(zmq::sockopt::curve_server, true);
    socket_.set(zmq::sockopt::curve_secretkey, key->secret);
    socket_.set(zmq::sockopt::zap_domain, key->public_of(clients));
  }
}

void Socket::dial_as(const std::optional<CurveKey>& key, Role server) {
  if (key) {
    socket_.set(zmq::sockopt::curve_serverkey, key->public_of(server));
    socket_.set(zmq::sockopt::curve_publickey, key->public_of(key->role));
    socket_.set(zmq::sockopt::curve_secretkey, key->secret);
  }
}

std::string Socket::last_sender_host() {
  const char* host = zmq_msg_gets(received_.handle(), "Peer-Address");
  return host == nullptr ? "" : host;
}

Endpoint Socket::bind(const Endpoint& endpoint) {
  try {
    socket_.bind(endpoint.resolved().str());
  } catch (const zmq::error_t& error) {
    throw InputError(fmt::format("cannot listen on {}: {}; choose another {}", endpoint.str(),
                                 error.what(), error.num() == EADDRINUSE ? "port" : "address"));
  }
  const std::string bound = socket_.get(zmq::sockopt::last_endpoint);
  return {endpoint.host, bound.substr(bound.rfind(':') + 1)};
}

bool Socket::send(const google::protobuf::MessageLite& message, std::string_view identity) {
  return send({}, message, identity);
}

bool Socket::send(std::string_view first_part, const google::protobuf::MessageLite& rest,
                  std::string_view identity) {
  const std::size_t size = first_part.size() + rest.ByteSizeLong();
  if (size > limits::frame_bytes) {
    throw RunError(fmt::format("one worker's share of a step takes {} bytes, and the limit is {}; "
                               "use more workers or smaller payloads",
                               size, limits::frame_bytes));
  }
  zmq::message_t frame{size};
  std::ranges::copy(first_part, frame.data<char>());
  rest.SerializeWithCachedSizesToArray(frame.data<std::uint8_t>() + first_part.size());
  if (!identity.empty()) {
    zmq::message_t address{identity};
    if (!send_part(socket_, address, ZMQ_SNDMORE)) {
      return false;
    }
  }
  return send_part(socket_, frame, 0);
}

Socket::Got Socket::receive(google::protobuf::MessageLite& message, std::string* identity) {
  std::string_view bytes;
  const Got got = receive(bytes, identity);
  return got == Got::message && !parse(bytes, message) ? Got::garbage : got;
}

Socket::Got Socket::receive(std::string_view& bytes, std::string* identity) {
  zmq::message_t& frame = received_;
  if (!receive_part(socket_, frame)) {
    return Got::nothing;
  }
  if (identity != nullptr) {
    identity->assign(frame.to_string_view());
    receive_part(socket_, frame);
  }
  const bool single = !frame.more();
  while (frame.more() && receive_part(socket_, frame)) {
  }
  bytes = frame.to_string_view();
  return single && bytes.size() <= limits::frame_bytes ? Got::message : Got::garbage;
}

bool Socket::wait(std::chrono::milliseconds timeout) {
  std::vector<Socket*> sockets{this};
  keep_readable(sockets, timeout);
  return !sockets.empty();
}

bool keep_readable(std::vector<Socket*>& sockets, std::chrono::milliseconds timeout,
                   int descriptor) {
  std::vector<zmq::pollitem_t> items;
  items.reserve(sockets.size() + 1);
  for (Socket* socket : sockets) {
    items.push_back({socket->raw().handle(), 0, ZMQ_POLLIN, 0});
  }
  if (descriptor >= 0) {
    items.push_back({nullptr, descriptor, ZMQ_POLLIN, 0});
  }
  const long wait_ms = std::max<long>(timeout.count(), 0);
  if (zmq_poll(items.data(), static_cast<int>(items.size()), wait_ms) < 0 && zmq_errno() != EINTR) {
    throw zmq::error_t{};
  }
  for (std::size_t i = 0; i < sockets.size(); ++i) {
    sockets[i] = items[i].revents != 0 ? sockets[i] : nullptr;
  }
  std::erase(sockets, nullptr);
  return descriptor >= 0 && items.back().revents != 0;
}

} // namespace covey
