#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "covey/param.hpp"

namespace covey {

/// Agents are numbered from 1.
using AgentId = std::uint32_t;

/// Steps are numbered from 0.
using Step = std::uint32_t;

/// A grid position, counted from 0 at the top left.
struct Cell {
  std::int32_t x = 0;
  std::int32_t y = 0;

  auto operator<=>(const Cell&) const = default;
};

/// What one agent tells another.
struct Payload {
  std::vector<double> values{};
  std::string data{}; ///< Opaque bytes.
  std::string body{}; ///< JSON text, or empty for none.

  /// The size that limits and `bandwidth` count: 8 bytes a value, plus the data and the body.
  std::size_t bytes() const { return values.size() * sizeof(double) + data.size() + body.size(); }

  bool operator==(const Payload&) const = default;

  /// For `auto [values, data] = payload`, which leaves the body out.
  template <std::size_t index>
  auto& get() {
    return std::get<index>(std::tie(values, data));
  }
  template <std::size_t index>
  const auto& get() const {
    return std::get<index>(std::tie(values, data));
  }
};

/// A received payload. It lives until the controller's `step` returns.
struct Message {
  AgentId from;
  Step sent;
  const Payload& payload;
  std::optional<double> rssi{}; ///< Its strength in dBm, if the radio has `path_loss`.

  /// Parses the payload's body. Null if it has none.
  Param body() const { return payload.body.empty() ? Param::null() : parse_json(payload.body); }

  /// For `auto [from, sent, payload] = message`, which leaves the strength out.
  template <std::size_t index>
  auto& get() {
    return std::get<index>(std::tie(from, sent, payload));
  }
  template <std::size_t index>
  const auto& get() const {
    return std::get<index>(std::tie(from, sent, payload));
  }
};

/// A message that is sent once.
struct Outgoing {
  std::optional<AgentId> to; ///< None for every peer.
  Payload payload;
};

/// The world's walls.
struct Map {
  std::vector<std::string> rows; ///< From the top, with . for an open cell and # for a wall.

  std::int32_t width() const { return static_cast<std::int32_t>(rows.front().size()); }
  std::int32_t height() const { return static_cast<std::int32_t>(rows.size()); }

  /// False off the map.
  bool is_open(Cell cell) const {
    return cell.x >= 0 && cell.y >= 0 && cell.x < width() && cell.y < height() &&
           rows[static_cast<std::size_t>(cell.y)][static_cast<std::size_t>(cell.x)] == '.';
  }
};

/// What the sensor gave for one feature, numbered from 0.
struct Reading {
  std::uint32_t feature = 0;
  double value = 0;
};

/// x, y and z in metres, or in metres a second. z is up.
using Xyz = std::array<double, 3>;

/// Where a robot's sensors have it.
struct PositionFix {
  Xyz position{};
  Xyz velocity{};
  std::optional<double> latitude{}; ///< These two come with `world.geo_origin`.
  std::optional<double> longitude{};
};

/// What a vehicle is to do until the next one, or where a `reported` agent is.
struct MotionCommand {
  enum class Kind : std::uint8_t { velocity, go_to, pose };

  Kind kind = Kind::velocity;
  Xyz value{};
};

/// What a controller knows when it starts, or starts again after a crash.
struct Start {
  AgentId id = 0;
  std::uint32_t agents = 0; ///< The size of the swarm.
  Cell cell;
  std::vector<double> state; ///< One value per feature.
  std::uint32_t seed = 0;    ///< For the controller's own randomness.
  Params params;
  std::string disk{};               ///< What was last saved, in JSON; empty if nothing was.
  std::shared_ptr<const Map> map{}; ///< Only if its group `knows` the map,
  std::optional<double> range{};    ///< or the radio's range.

  /// What was last saved before a crash, if anything.
  std::optional<Param> saved() const {
    return disk.empty() ? std::nullopt : std::optional{parse_json(disk)};
  }
};

/// What a robot sees at one step.
struct Observation {
  Step number = 0;
  Cell cell;
  std::span<const Cell> moves; ///< The own cell, then the open neighbours.
  std::span<const Reading> readings;
  std::span<const Message> inbox;   ///< Ordered by sender, then as they were sent.
  const PositionFix* fix = nullptr; ///< Null on the grid, and under `position_loss`.

  /// For structured bindings, which leave the fix out.
  template <std::size_t index>
  auto& get() {
    return std::get<index>(std::tie(number, cell, moves, readings, inbox));
  }
  template <std::size_t index>
  const auto& get() const {
    return std::get<index>(std::tie(number, cell, moves, readings, inbox));
  }
};

/// What a robot does. `state` and `broadcast` stay as they are until the controller changes them.
struct Action {
  std::vector<double> state;        ///< One value per feature.
  std::optional<Payload> broadcast; ///< What peers get at the next step. None is silence.
  std::optional<Cell> move;         ///< For this step only. None takes the random walk.

  /// Sends a message at the next step, to one agent or to every peer.
  void send(AgentId to, const Param& body) { outbox.push_back({to, {.body = json_of(body)}}); }
  void send_all(const Param& body) { outbox.push_back({std::nullopt, {.body = json_of(body)}}); }

  /// Replaces what was saved. It outlives a crash.
  void save(const Param& value) { disk = json_of(value); }

  /// Sets a var to a number, a flag or text. `Param::null()` removes it.
  void report(std::string name, Param value) {
    vars.insert_or_assign(std::move(name), std::move(value));
  }

  /// These two steer a `vehicle`, and the third places an agent whose position is `reported`.
  void set_velocity(const Xyz& velocity) { command = {MotionCommand::Kind::velocity, velocity}; }
  void go_to(const Xyz& position) { command = {MotionCommand::Kind::go_to, position}; }
  void set_pose(const Xyz& position) { command = {MotionCommand::Kind::pose, position}; }

  /// What those have been given in this call. Covey empties them afterwards.
  std::vector<Outgoing> outbox{};
  std::string disk{};
  Params vars{};
  std::optional<MotionCommand> command{};

  /// For structured bindings, which leave the command out.
  template <std::size_t index>
  auto& get() {
    return std::get<index>(std::tie(state, broadcast, move, outbox, disk, vars));
  }
  template <std::size_t index>
  const auto& get() const {
    return std::get<index>(std::tie(state, broadcast, move, outbox, disk, vars));
  }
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

template <>
struct std::tuple_size<covey::Payload> : std::integral_constant<std::size_t, 2> {};

template <std::size_t index>
struct std::tuple_element<index, covey::Payload>
    : std::tuple_element<index, std::tuple<std::vector<double>, std::string>> {};

template <>
struct std::tuple_size<covey::Message> : std::integral_constant<std::size_t, 3> {};

template <std::size_t index>
struct std::tuple_element<index, covey::Message>
    : std::tuple_element<index, std::tuple<covey::AgentId, covey::Step, const covey::Payload&>> {};

template <>
struct std::tuple_size<covey::Observation> : std::integral_constant<std::size_t, 5> {};
template <std::size_t index>
struct std::tuple_element<index, covey::Observation>
    : std::remove_reference<decltype(std::declval<covey::Observation&>().get<index>())> {};

template <>
struct std::tuple_size<covey::Action> : std::integral_constant<std::size_t, 6> {};
template <std::size_t index>
struct std::tuple_element<index, covey::Action>
    : std::remove_reference<decltype(std::declval<covey::Action&>().get<index>())> {};
