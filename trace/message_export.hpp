#pragma once

#include <functional>
#include <map>

#include "model/agent_names.hpp"
#include "model/world/snapshot.hpp"

namespace covey {

/// Turns a run's snapshots into a JSON line for each message, receiver and copy, in the order sent.
/// A line waits until its message's fate is known.
class MessageExport {
public:
  /// `networks` must outlive this.
  explicit MessageExport(std::function<void(const std::string&)> on_line, AgentNames names = {},
                         std::span<const NetworkSpec> networks = {})
      : on_line_(std::move(on_line)), names_(std::move(names)), networks_(networks) {}

  void add(const Snapshot& snapshot);

  /// Gives the lines of those that are still in flight, and all that wait behind them.
  void finish() { flush(true); }

private:
  struct Entry {
    bool is_sent = false; ///< In real time, a receiver may report before the sender.
    std::shared_ptr<const Payload> payload;
    std::string_view fate;
    std::optional<Step> arrived;
    std::optional<MessageLog::Frame> frame; ///< As it left.
    std::optional<double> rssi;
    std::optional<Time> arrived_at;
  };

  Entry& entry_for(const MessageId& id) {
    return waiting_[{id.sent, id.from, id.number, id.to, id.copy}];
  }
  void flush(bool all);

  std::function<void(const std::string&)> on_line_;
  AgentNames names_;
  std::span<const NetworkSpec> networks_;
  /// By step sent, sender, number, receiver and copy.
  std::map<std::array<std::uint32_t, 5>, Entry> waiting_;
};

} // namespace covey
