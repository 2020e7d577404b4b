#pragma once

#include <map>
#include <memory>
#include <optional>

#include "model/link/due.hpp"
#include "model/link/message_stats.hpp"
#include "model/random.hpp"
#include "model/time.hpp"

namespace covey {

/// What one fault remembers about one direction of one link. The sender's crash clears it.
struct LinkMemory {
  std::uint64_t value = 0;
  std::uint64_t expires = 0; ///< The step from which it may be back at 0.
};

/// By the fault's index and the receiver.
using LinkMemories = std::map<std::pair<std::uint32_t, AgentId>, LinkMemory>;

/// One copy of a message on its way through the transit faults, which may change its fields.
/// Its times are in ticks, which are steps for a controller's message and nanoseconds for a frame.
class Transit {
public:
  /// The only place where steps and times become ticks, and ticks a `Due`.
  class Clock {
  public:
    static Clock for_message(Step sent, Step latency) { return {sent, 1, never, latency, false}; }
    static Clock for_frame(Time sent, Time step_length, Time latency) {
      return {ticks_in(sent), ticks_in(step_length), ticks_in(latest_time), ticks_in(latency),
              true};
    }

    std::int64_t ticks(double steps) const {
      return is_frame ? time_of(steps, Time{ticks_per_step}).count()
                      : Duration{steps}.whole_steps();
    }

    /// When something arrives that leaves at that tick.
    Due arrival(std::uint64_t leaves) const {
      const std::uint64_t tick = std::min(std::clamp(leaves, now, latest) + latency, latest);
      return is_frame ? Due::at(Time{tick}) : Due::at_step(static_cast<Step>(tick));
    }

    std::uint64_t now;
    std::uint64_t ticks_per_step;
    std::uint64_t latest;
    std::uint64_t latency;
    bool is_frame;

  private:
    static std::uint64_t ticks_in(Time time) { return static_cast<std::uint64_t>(time.count()); }
  };

  Transit(const Draws& draws, LinkMemories& memories, const Clock& clock)
      : due(clock.now), draws_(&draws), memories_(&memories), clock_(clock) {}

  /// Readies `pick` and `memory` for the fault of that index, which draws by `key`.
  void meet(std::uint32_t fault, const DrawKey& key) {
    fault_ = fault;
    key_ = key;
  }

  /// When it was sent.
  std::uint64_t now() const { return clock_.now; }

  std::uint64_t ticks_per_step() const { return clock_.ticks_per_step; }

  /// A setting's number of steps as ticks: rounded up for a message, and exact for a frame.
  std::int64_t ticks(double steps) const { return clock_.ticks(steps); }

  /// False for a duplicate.
  bool is_original() const { return key_.variant == 0; }

  /// A draw from `least` to `most`, both included. A fault has one such draw for each copy.
  std::int64_t pick(std::int64_t least, std::int64_t most) const {
    return least + static_cast<std::int64_t>(to_wide_index(
                       draws_->block(key_).second, static_cast<std::uint64_t>(most - least + 1)));
  }

  LinkMemory& memory() const { return (*memories_)[{fault_, key_.object}]; }

  std::shared_ptr<const Payload> payload; ///< Shared with other receivers: replace it to change it.
  std::uint64_t due = 0;                  ///< When it leaves; never before `now`.
  std::optional<Cause> dropped;           ///< Set it to lose the message.
  bool duplicate = false; ///< Set it for a second copy, which meets the later faults on its own.

private:
  const Draws* draws_;
  LinkMemories* memories_;
  Clock clock_;
  std::uint32_t fault_ = 0;
  DrawKey key_;
};

} // namespace covey
