#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "model/basics.hpp"
#include "model/time.hpp"
#include <map>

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
  crash,        ///< It was waiting in an agent that crashed.
  stopped,      ///< It was waiting in an agent that stopped for good.
  overflow,     ///< Too many were waiting in one agent.
  out_of_range, ///< It was addressed to an agent that is no peer.
  corrupt,      ///< Its body was damaged, and is no longer JSON.
  signal,       ///< It was weaker than the radio's sensitivity.
  congestion,   ///< The queue for the air was full.
  collision,    ///< On Wi-Fi, its last try met another transmission.
  no_carrier,   ///< One end's interface had none.
  roaming,      ///< One end was changing its access point.
  too_big,      ///< It was larger than the network's MTU.
};

inline constexpr std::size_t cause_count = static_cast<std::size_t>(Cause::too_big) + 1;

/// The cause as results spell it.
std::string_view name_of(Cause cause);

/// Names one copy of a message, for one receiver.
struct MessageId {
  AgentId from = 0;
  AgentId to = 0;
  Step sent = 0;
  std::uint32_t number = 0; ///< 0 for the broadcast, then the sender's other messages of that step.
  std::uint32_t copy = 0;   ///< 0 for the original, then its duplicates.

  auto operator<=>(const MessageId&) const = default;
};

/// How much of each message a run logs, for those who show it.
enum class MessageDetail : std::uint8_t { none, fates, payloads };

/// The messages that left their senders at a step, and those that reached a controller.
struct MessageLog {
  struct Sent {
    MessageId id;
    std::shared_ptr<const Payload> payload; ///< Null unless payloads are logged.
    std::optional<double> rssi;
  };

  /// A frame as it left its robot, or as it reached another.
  struct Frame {
    Time time;
    MessageId id; ///< `to` is 0 where it left.
    std::uint32_t size = 0;
    std::shared_ptr<const Payload> payload; ///< Only its headers, unless payloads are logged.
    NetworkId network = 0;                  ///< Of that robot's interface.

    AgentId robot() const { return id.to == 0 ? id.from : id.to; }
    void keep_only_headers();
  };

  std::vector<Sent> sent;
  std::vector<MessageId> delivered;
  std::vector<Frame> frames;

  bool empty() const { return sent.empty() && delivered.empty() && frames.empty(); }
  void remove_payloads();

  void clear() {
    sent.clear();
    delivered.clear();
    frames.clear();
  }
};

/// Finds the frame that a message in a log is a copy of. The log must outlive this.
class FramesSent {
public:
  explicit FramesSent(const MessageLog& log);

  /// Null for a controller's message.
  const MessageLog::Frame* find(const MessageId& copy) const;

private:
  std::map<MessageId, const MessageLog::Frame*> frames_;
};

/// One lost message.
struct Drop {
  AgentId from = 0;
  AgentId to = 0;
  Step sent = 0;
  Cause cause{};
  std::uint32_t number = 0;
  std::uint32_t copy = 0;

  static Drop of(const MessageId& id, Cause cause) {
    return {id.from, id.to, id.sent, cause, id.number, id.copy};
  }
  MessageId id() const { return {from, to, sent, number, copy}; }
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
  MessageLog log;                  ///< Likewise, if the run keeps one.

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
  bool empty() const { return sent == 0 && drops.empty() && hits.empty() && log.delivered.empty(); }

  /// Back to zero, keeping the memory.
  void clear();

  std::uint64_t total_dropped() const;
  std::uint64_t hits_of(std::size_t fault) const { return fault < hits.size() ? hits[fault] : 0; }

private:
  void take_fault_counts(MessageStats& other);
};

} // namespace covey
