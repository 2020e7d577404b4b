#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "covey/controller.hpp"
#include "model/faults/fault.hpp"
#include "model/link/radio.hpp"
#include "model/walk.hpp"

namespace covey {

/// What an agent is able to do at a step. The numbers appear on the wire and in traces.
enum class Status : std::uint8_t {
  running,
  paused,  ///< Frozen; messages wait for it.
  down,    ///< Crashed.
  stopped, ///< Settled under `stop_when_settled`.
};

/// Which of `MotionCommand` an agent may give. The numbers appear on the wire.
enum class Steering : std::uint8_t { none, vehicle, pose };

/// The world's order to start an agent's controller.
struct Boot {
  std::string controller;
  Start start;
  bool still = false; ///< It takes no random walk.
  Steering steering = Steering::none;
};

/// What the world made of the move that an agent last proposed. The numbers appear on the wire.
enum class MoveAnswer : std::uint8_t {
  unstated, ///< From a world that sends only its record of the agent's cell.
  granted,
  denied,
  carried, ///< It has a position in metres, and is wherever the world has it.
};

/// What the world tells one agent at one step.
struct Turn {
  Step step = 0;
  Status status = Status::running;
  MoveAnswer move = MoveAnswer::unstated;
  Cell cell_on_record; ///< Where the world has the agent, which the agent only checks.
  Exits exits = 0;
  std::uint32_t held_services = 0; ///< A bit for each service of its robot that may not start yet.
  std::span<const Peer> peers;
  std::span<const Reading> readings;
  std::span<const LinkQuality> links; ///< One for each peer, where the world measures in metres.
  const PositionFix* fix = nullptr;
};

/// What a reply has besides, if the agent uses vars, its disk, bodies, frames or commands.
struct ReplyExtras {
  Params vars;      ///< Those that have changed. Null removes one.
  std::string disk; ///< What it has saved, if anything.

  /// A hash of what it sent and got: a controller's bodies, or a robot's frames and exits. It is 0
  /// if there was nothing. The wire and traces have it under the name `bodies`.
  std::uint64_t traffic = 0;

  std::optional<MotionCommand> command; ///< A proposal, as `AgentReply::move` is on the grid.
};

/// What an agent tells the world after a turn. It holds no payload.
struct AgentReply {
  std::span<const double> state;
  Cell move; ///< A proposal.
  std::span<const AgentId> heard;
  std::size_t held = 0; ///< Messages in flight to this agent.
  const ReplyExtras* extras = nullptr;
  float air_load = 0; ///< For how much of the step it heard a shared channel in use.
};

} // namespace covey
