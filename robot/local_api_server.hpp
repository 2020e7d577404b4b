#pragma once

#include <string_view>

#include "covey/controller.hpp"

namespace covey {

/// The local interface: answers each datagram with the latest observation, and takes a state, a
/// move and vars from it.
class LocalApiServer {
public:
  /// For a new life of the robot, which begins in that state.
  void restart(std::vector<double> state) { wanted_ = {std::move(state)}; }

  /// What it answers from now on.
  void show(const Observation& observation);

  /// What the program has asked for since the last call, and its state.
  Action take_action();

  /// Answers a datagram. False if none has come on that socket.
  bool serve(int socket);

private:
  std::string reply_to(std::string_view request);
  void take_request(std::string_view request);

  Action wanted_;
  std::string observation_;
};

} // namespace covey
