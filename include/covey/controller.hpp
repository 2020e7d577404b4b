#pragma once

#include <charconv>
#include <cmath>
#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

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

struct Param;

/// A group's `params`, by name.
using Params = std::map<std::string, Param, std::less<>>;

/// One value of a group's `params`. Asking for another type than it has throws.
struct Param : std::variant<bool, double, std::string, std::vector<Param>, Params> {
  using variant::variant;

  /// Lets a whole number stand for a number.
  Param(int number) : variant(static_cast<double>(number)) {}

  /// What `null` stands for. As a variant it is an empty map.
  static Param null() {
    Param param{Params{}};
    param.exact = "null";
    return param;
  }

  bool is_null() const { return exact == "null"; }
  bool flag() const { return std::get<bool>(*this); }
  double number() const { return std::get<double>(*this); }
  const std::string& text() const { return std::get<std::string>(*this); }
  const std::vector<Param>& list() const { return std::get<std::vector<Param>>(*this); }
  const Params& map() const { return std::get<Params>(*this); }

  /// A whole number with all its digits, which `number` rounds from 2^53 on. Throws
  /// `std::range_error` for a fraction, or if it does not fit.
  template <class Whole = std::int64_t>
  Whole whole() const {
    const double value = number();
    const std::string digits = exact.empty() ? std::to_string(value) : exact;
    Whole result{};
    if (std::from_chars(digits.data(), digits.data() + digits.size(), result).ec != std::errc{} ||
        std::floor(value) != value) {
      throw std::range_error("the parameter " + digits + " is no whole number of that size");
    }
    return result;
  }

  friend bool operator==(const Param& a, const Param& b) {
    return static_cast<const variant&>(a) == static_cast<const variant&>(b) && a.exact == b.exact;
  }

  /// The value in JSON, only where the variant cannot hold it: "null", or a large number's digits.
  std::string exact;
};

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
