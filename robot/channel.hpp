#pragma once

#include <string>
#include <vector>

#include <google/protobuf/message_lite.h>

#include "util/descriptors.hpp"

namespace covey {

/// One end of the socket between a worker and a robot. It carries a message at a time, and
/// descriptors with it.
class Channel {
public:
  enum class Got : std::uint8_t { message, nothing, closed };

  /// No message is larger.
  static constexpr std::size_t most_bytes = 160'000;

  explicit Channel(Descriptor socket) : socket_(std::move(socket)) {}

  /// Throws `std::system_error`.
  static std::pair<Descriptor, Descriptor> make_sockets();

  /// False if there is no room, unless it `waits`. What is sent to an end that has closed is lost.
  bool send(const google::protobuf::MessageLite& message, bool waits,
            const std::vector<int>& descriptors = {}) const;

  /// The descriptors that came with the message are appended to `descriptors`.
  Got receive(google::protobuf::MessageLite& message, bool waits,
              std::vector<Descriptor>* descriptors = nullptr) const;

  /// The other end then finds the socket closed, once it has read all that was sent.
  void finish_sending() const;

  int descriptor() const { return socket_.get(); }

private:
  Descriptor socket_;
};

} // namespace covey
