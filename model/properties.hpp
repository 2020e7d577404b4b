#pragma once

#include "model/basics.hpp"
#include "model/faults/fault.hpp"
#include "model/time.hpp"
#include <cstdint>
#include <string>
#include <string_view>

namespace covey {

/// Each line that matches `cause` is followed in time by one that matches `effect`, with the same
/// values in its brackets.
struct LeadsTo {
  std::string cause;
  std::string effect;
  Duration within;

  bool operator==(const LeadsTo&) const = default;
};

/// A robot that has printed `found` for a peer has printed `lost` for it, by the time that it has
/// been cut off from that peer for `within`.
struct Notice {
  std::string found;
  std::string lost;
  Duration within;
  AgentSet peer; ///< One robot; or none, if the patterns' brackets name it.

  bool operator==(const Notice&) const = default;
};

/// What became, in one run, of an `at_most_once`, a `leads_to`, a `notices`, a `sometimes` or an
/// assertion.
struct Property {
  enum class State : std::uint8_t { unreached, held, broke };

  std::string expectation; ///< One of those keys, or "assertion".
  std::string name;        ///< As in "sometimes 'reconnected'".
  bool is_goal = false;    ///< Some run of a hunt must reach it.
  State state = State::unreached;
  AgentId agent = 0; ///< Who first met it, or else came to its place in the code; 0 if none did.
  Time time{};
};

inline constexpr const char* assertion_expectation = "assertion";

inline std::string_view name_of(Property::State state) {
  return state == Property::State::held    ? "held"
         : state == Property::State::broke ? "broke"
                                           : "unreached";
}

} // namespace covey
