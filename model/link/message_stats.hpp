#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "model/basics.hpp"

namespace covey {

/// Why a message never reached a controller. The numbers appear on the wire and in traces.
enum class Cause : std::uint8_t {
  link_drop,
  partition,
  jam,
  distance,
  loss,
  burst_loss,
  bandwidth,
  crash,    ///< It was waiting in an agent that crashed.
  stopped,  ///< It was waiting in an agent that stopped for good.
  overflow, ///< Too many were waiting in one agent.
};

inline constexpr std::size_t cause_count = static_cast<std::size_t>(Cause::overflow) + 1;

/// The cause as results spell it.
std::string_view name_of(Cause cause);

/// One lost message.
struct Drop {
  AgentId from = 0;
  AgentId to = 0;
  Step sent = 0;
  Cause cause{};

  auto operator<=>(const Drop&) const = default;
};

/// The account of messages and fault hits, for one agent, one worker or the whole run.
struct MessageStats {
  std::uint64_t sent = 0;
  std::uint64_t duplicated = 0;
  std::uint64_t delivered = 0;
  std::array<std::uint64_t, cause_count> dropped{};
  std::vector<std::uint64_t> hits; ///< By fault index; missing entries are 0.
  std::vector<Drop> drops;         ///< Each loss since the list was last emptied.

  void count_drop(const Drop& drop);
  void count_hits(std::uint32_t fault, std::uint64_t count = 1);

  void add(const MessageStats& other);

  /// Adds what `other` holds, but for its list of drops, and leaves that list alone in it.
  void take_counts(MessageStats& other) {
    sent += std::exchange(other.sent, 0);
    delivered += std::exchange(other.delivered, 0);
    if (!other.drops.empty() || !other.hits.empty() || other.duplicated != 0) {
      take_fault_counts(other);
    }
  }

  /// Whether nothing was counted that a worker's report would carry.
  bool empty() const { return sent == 0 && drops.empty() && hits.empty(); }

  /// Back to zero, keeping the memory.
  void clear();

  std::uint64_t total_dropped() const;
  std::uint64_t hits_of(std::size_t fault) const { return fault < hits.size() ? hits[fault] : 0; }

private:
  void take_fault_counts(MessageStats& other);
};

} // namespace covey
