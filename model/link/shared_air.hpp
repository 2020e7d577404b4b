#pragma once

#include <map>
#include <tuple>
#include <unordered_map>

#include "model/link/packet.hpp"
#include "model/link/radio.hpp"

namespace covey {

/// The channel as one agent hears it. What it sends, what it gets and what it overhears pass one at
/// a time, and senders that have to wait get equal shares, by start-time fair queueing. Agents that
/// hear the same have the same queue, so they need not agree on anything.
class SharedAir {
public:
  /// A packet for this agent, and when its last bit has arrived.
  using Passed = std::vector<std::pair<Time, Packet>>;

  /// What is sent within `burst` comes all at once, and needs room beside the channel's queue.
  SharedAir(const SharedChannel& channel, Time burst);

  /// Takes a packet that wants the air from that time on.
  void add(Time time, Packet packet);

  /// Appends to `passed` what is through by `end`. All that is earlier must have been added.
  void run_until(Time end, Passed& passed, MessageStats& stats);

  /// When something next happens, or none unless a packet for this agent waits.
  std::optional<Time> next_event() const;

  /// How many packets for this agent wait.
  std::size_t held() const { return held_; }

  /// For how much of a step the air has been in use since the last call, from 0 to 1.
  float take_load(Time step_length);

  /// Drops all that waits.
  void discard(Cause cause, MessageStats& stats);

private:
  /// The bytes that its sender had been given before it; then what decides a tie.
  using Rank = std::tuple<std::uint64_t, std::uint64_t, MessageId>;

  Time next_time() const;
  void enqueue(Packet packet);
  void start_next();
  void trim_queue(MessageStats& stats);
  void lose(const Packet& packet, Cause cause, MessageStats& stats);

  std::uint64_t rate_;
  std::uint64_t room_;
  Time now_{};
  std::size_t held_ = 0;
  std::multimap<std::pair<Time, MessageId>, Packet> coming_;
  std::multimap<Rank, Packet> queue_;
  std::uint64_t queued_bytes_ = 0;
  std::unordered_map<AgentId, std::uint64_t> next_rank_; ///< By sender.
  std::uint64_t rank_on_air_ = 0;
  std::optional<Packet> on_air_;
  Time ends_{}; ///< Of the last packet that began.

  /// Ends count from the start of a busy spell, so that rounding does not add up.
  Time spell_began_{};
  std::uint64_t spell_bytes_ = 0;
  Time unreported_use_{};
};

} // namespace covey
