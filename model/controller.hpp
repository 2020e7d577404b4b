#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "basics.hpp"

namespace covey {

/// One entry of a group's `params`.
using Param = std::variant<bool, double, std::string, std::vector<double>>;

/// A group's `params`, by name.
using Params = std::map<std::string, Param, std::less<>>;

/// What one agent tells another.
struct Payload {
  std::vector<double> values;
  std::string data; ///< Opaque bytes.

  /// The size that limits and `bandwidth` count: 8 bytes a value, plus the data.
  std::size_t bytes() const { return values.size() * sizeof(double) + data.size(); }

  bool operator==(const Payload&) const = default;
};

/// A received payload. It lives until the controller's `step` returns.
struct Message {
  AgentId from;
  Step sent;
  const Payload& payload;
};

/// What the sensor gave for one feature, numbered from 0.
struct Reading {
  std::uint32_t feature = 0;
  double value = 0;
};

/// What a controller knows when it starts, or starts again after a crash.
struct Start {
  AgentId id = 0;
  std::uint32_t agents = 0; ///< The size of the swarm.
  Cell cell;
  std::vector<double> state; ///< One value per feature.
  std::uint32_t seed = 0;    ///< For the controller's own randomness.
  Params params;
};

/// What a robot sees at one step.
struct Observation {
  Step number = 0;
  Cell cell;
  std::span<const Cell> moves; ///< The own cell, then the open neighbours.
  std::span<const Reading> readings;
  std::span<const Message> inbox; ///< Ordered by sender, then by step sent.
};

/// What a robot does. `state` and `broadcast` stay as they are until the controller changes them.
struct Action {
  std::vector<double> state;        ///< One value per feature.
  std::optional<Payload> broadcast; ///< What peers get at the next step. None is silence.
  std::optional<Cell> move;         ///< For this step only. None takes the random walk.
};

/// The algorithm under test. One instance drives one agent, on any backend.
class Controller {
public:
  virtual ~Controller() = default;

  /// Called once, with `action.state` already set to `start.state`.
  virtual void start(const Start& start, Action& action) = 0;

  /// Called at every step at which the agent runs.
  virtual void step(const Observation& observation, Action& action) = 0;
};

} // namespace covey
