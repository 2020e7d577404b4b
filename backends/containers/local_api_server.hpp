#pragma once

#include "model/controllers/registry.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// The UDP port on which a program can reach its agent, on their loopback address.
inline constexpr int local_api_port = 7470;

/// The local interface: answers each datagram with the latest observation, and takes a state and a
/// move from it.
class LocalApiServer {
public:
  /// Throws `RunError`.
  LocalApiServer();

  int descriptor() const { return socket_.get(); }

  /// The controller that stands for the program, from that step on. This must outlive it.
  std::unique_ptr<Controller> make_controller(Step step);

  /// Answers a datagram, if one has come.
  void serve();

private:
  class Relay;

  std::string reply_to(std::string_view request);

  Descriptor socket_;
  std::vector<char> buffer_ = std::vector<char>(65'536);
  Action wanted_;
  std::string observation_;
};

} // namespace covey
