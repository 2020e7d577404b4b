#pragma once

#include <string_view>

#include "covey/controller.hpp"
#include "model/turn.hpp"

namespace covey {

/// The local interface: answers each datagram with the latest observation, and takes a state, a
/// move, a command and vars from it.
class LocalApiServer {
public:
  /// For a new life of the robot, which begins in that state.
  void restart(std::vector<double> state, Steering steering) {
    wanted_ = {std::move(state)};
    steering_ = steering;
    pose_.reset();
  }

  /// What it answers from now on. The payloads of the inbox must live that long.
  void show(const Observation& observation);

  /// What the program has asked for since the last call, and its state.
  Action take_action();

  /// The same for a pose, which is of the step that has just run. Its autopilot may give one too.
  std::optional<MotionCommand> take_pose() { return std::exchange(pose_, std::nullopt); }
  void set_pose(const Xyz& position) { pose_ = {MotionCommand::Kind::pose, position}; }

  /// Answers a datagram. False if none has come on that socket.
  bool serve(int socket);

  std::string reply_to(std::string_view request);

private:
  void take_request(std::string_view request);

  Action wanted_;
  Steering steering_ = Steering::none;
  std::optional<MotionCommand> pose_;
  /// Most programs never ask, so the text is written only when one does.
  struct Shown {
    Step step = 0;
    Cell cell;
    std::vector<Cell> moves;
    std::vector<Reading> readings;
    std::vector<Message> inbox;
    std::optional<PositionFix> fix;
  };
  Shown shown_;
  std::string observation_;
};

} // namespace covey
