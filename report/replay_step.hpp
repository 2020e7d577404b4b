#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "model/world/snapshot.hpp"

namespace covey {

/// What a page shows of one step, for the swarm's first agents or all.
struct ReplayStep {
  /// A message, or a contact over which nothing was heard or lost.
  struct Link {
    static constexpr std::uint8_t idle = 0;
    static constexpr std::uint8_t delivered = 1;
    static constexpr std::uint8_t dropped = 2; ///< Plus its `Cause`.

    AgentId from = 0;
    AgentId to = 0;
    std::uint8_t kind = idle;
    std::int16_t power_dbm = 0; ///< Before any fading, with path loss.
  };

  struct Sensed {
    AgentId agent = 0;
    Reading reading;
  };

  Step step = 0;
  std::vector<std::uint32_t> places;   ///< Cell indices.
  std::vector<std::int64_t> positions; ///< x, y and maybe z in centimetres, of those that have one.
  std::vector<std::uint8_t> air_loads; ///< In percent, with a shared channel.
  bool has_powers = false;
  std::vector<Status> status;
  std::vector<double> states;
  std::vector<Link> links;
  std::vector<Sensed> readings;
  std::string flights;                     ///< As `flights_text` gives them.
  std::shared_ptr<const std::string> vars; ///< JSON: each agent's. Shared while they stay the same.
  std::shared_ptr<const std::string> ports; ///< As `ports_text` gives them. Likewise.
  std::size_t new_text_bytes = 0;           ///< Of those two.
  std::string messages; ///< As `messages_text` gives them. They have a budget of their own.

  /// About what it takes in memory, here or in a browser.
  std::size_t bytes() const;
};

/// JSON, or nothing if there are none.
std::string flights_text(const std::vector<Flight>& flights);

/// JSON: the messages that left their senders, arrived and were dropped; or nothing.
std::string messages_text(const Snapshot& snapshot);

/// JSON: the vars of the first `agents`, each value as JSON text, which a browser cannot round.
std::string vars_text(const Snapshot& snapshot, std::size_t agents);

/// JSON: the access points, and the interfaces of the first `agents`.
std::string ports_text(const Snapshot& snapshot, std::size_t agents);

/// Steps never change, so that a server's threads can share them.
using ReplaySteps = std::vector<std::shared_ptr<const ReplayStep>>;

/// As web/snapshots.js reads them. A state keeps only its first `value_bytes` bytes.
std::string pack_steps(const ReplaySteps& steps, std::size_t value_bytes);

/// Deflated, and in base64.
std::string pack_bytes(std::string_view bytes);

} // namespace covey
