#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <google/protobuf/message_lite.h>
#include <zmq.hpp>

#include "network/context.hpp"
#include "network/endpoint.hpp"
#include "network/keys.hpp"

namespace covey {

/// A ZeroMQ socket that carries one protobuf message per frame, and never drops one silently.
class Socket {
public:
  enum class Got : std::uint8_t { nothing, message, garbage };

  /// A reader takes at most this many frames in one go, so that a flood cannot stop its clock.
  static constexpr int frames_per_read = 1000;

  /// Unsent frames get `linger` to leave once the socket is closed.
  Socket(Context context, zmq::socket_type type, std::chrono::milliseconds linger = {});

  /// With a key, lets only that role connect. Call it before `bind`, in a guarded context.
  void admit_only(const std::optional<CurveKey>& key, Role clients);

  /// With a key, connects only to that role. Call it before connecting.
  void dial_as(const std::optional<CurveKey>& key, Role server);

  /// The address from which the last frame came over TCP; empty within a process.
  std::string last_sender_host();

  /// Returns the address with its port filled in. Throws `InputError`.
  Endpoint bind(const Endpoint& endpoint);

  /// Queues a frame without waiting; a ROUTER sends it to `identity`. False if the other end is
  /// gone. Throws `RunError` if the message is too large.
  bool send(const google::protobuf::MessageLite& message, std::string_view identity = {});

  /// The same, for a frame whose first part has been serialised already.
  bool send(std::string_view first_part, const google::protobuf::MessageLite& rest,
            std::string_view identity = {});

  /// Takes the next frame's bytes without waiting. They live until the next call.
  Got receive(std::string_view& bytes, std::string* identity = nullptr);

  /// Takes the next frame without waiting. A ROUTER also gives its sender's `identity`.
  Got receive(google::protobuf::MessageLite& message, std::string* identity = nullptr);

  /// Whether a frame came within `timeout`. A signal may end the wait early.
  bool wait(std::chrono::milliseconds timeout);

  const Context& context() const { return context_; }
  zmq::socket_t& raw() { return socket_; }

private:
  Context context_;
  zmq::socket_t socket_;
  zmq::message_t received_;
};

/// Waits up to `timeout` for a frame on any of `sockets`, or for a signal, and removes those that
/// have none. Bytes on `descriptor` also end the wait, and make it return true.
bool keep_readable(std::vector<Socket*>& sockets, std::chrono::milliseconds timeout,
                   int descriptor = -1);

} // namespace covey
