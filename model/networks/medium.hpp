#pragma once

#include <functional>
#include <memory>

#include "model/networks/journey.hpp"
#include "model/networks/topology.hpp"

namespace covey {

/// What the members of one network contend for. Each worker has a copy of its own, and gives it the
/// same transmissions at the same times, so the copies agree without a word.
class Medium {
public:
  /// A frame, without its bytes.
  struct Frame {
    std::shared_ptr<Journey> journey;
    std::uint32_t bytes = 0; ///< As the MTU counts them.

    AgentId sender() const { return journey->announcement.from; }
    AgentId addressee() const { return journey->announcement.addressee(); }
  };

  struct Setup {
    Draws draws;
    std::uint32_t agents = 0;

    /// Gets what an access point has received, and when.
    std::function<void(const Frame&, Time)> to_wire;
  };

  virtual ~Medium() = default;

  /// Its network is like this from now on. `state` must live until the next call.
  virtual void follow(const NetworkState& state, Time now) = 0;

  /// For a frame of a member, and for one that reaches the access points by wire.
  virtual void send(const Frame& frame, Time now) = 0;
  virtual void send_from_wire(const Frame& frame, Time now) = 0;

  /// Nothing happens before this.
  virtual Time next() const = 0;
  virtual void run_next() = 0;

  /// For how long an agent has heard it in use, from the last call until now.
  virtual Time take_busy_time(AgentId agent, Time now) = 0;
};

} // namespace covey
