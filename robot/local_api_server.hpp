#pragma once

#include "model/controllers/registry.hpp"
#include "model/link/frame_link.hpp"

namespace covey {

/// The local interface: answers each datagram with the latest observation, and takes a state, a
/// move and vars from it.
class LocalApiServer {
public:
  /// The controller that stands for the program, from that step on. This and `link`, which tells it
  /// the strength of frames, must outlive it.
  std::unique_ptr<Controller> make_controller(Step step, const FrameLink& link);

  /// Answers a datagram. False if none has come on that socket.
  bool serve(int socket);

private:
  class Relay;

  std::string reply_to(std::string_view request);
  void take_request(std::string_view request);

  Action wanted_;
  std::string observation_;
};

} // namespace covey
