#pragma once

#include <optional>

#include "model/link/packet.hpp"

namespace covey {

/// What became of a frame at one receiver.
struct Fate {
  std::optional<Cause> lost;
  double rssi_dbm = Packet::no_rssi;
};

/// One transmission on its way across a subnet that has a medium. Every worker follows it, and
/// holds only the packets for its own agents. Those that still wait when it ends are lost.
class Journey {
public:
  /// Where packets go that have arrived, or that never will.
  struct Ends {
    std::vector<Packet> arrived;
    std::vector<std::pair<Cause, Packet>> lost;
  };

  /// `ends` must outlive this.
  explicit Journey(Ends& ends) : ends_(ends) {}
  Journey(const Journey&) = delete;
  Journey& operator=(const Journey&) = delete;

  ~Journey() {
    for (Waiting& one : waiting_) {
      ends_.lost.emplace_back(one.cause, std::move(one.packet));
    }
  }

  void hold(Packet packet) { waiting_.push_back({std::move(packet)}); }

  /// Takes what a hop did with one of its frames. `fate_at` gets each receiver on that network, and
  /// gives none for one that the hop was not for.
  template <class FateAt>
  void settle(NetworkId network, Time now, FateAt fate_at) {
    for (std::size_t i = waiting_.size(); i-- > 0;) {
      Waiting& one = waiting_[i];
      const std::optional<Fate> fate =
          one.packet.network == network ? fate_at(one.packet.to) : std::optional<Fate>{};
      if (fate && fate->lost) {
        one.cause = *fate->lost;
      } else if (fate && ++one.frames == frames) {
        one.packet.rssi_dbm = fate->rssi_dbm;
        one.packet.due = after_hop(one.packet.due, now);
        ends_.arrived.push_back(std::move(one.packet));
        std::swap(one, waiting_.back());
        waiting_.pop_back();
      }
    }
  }

  /// A frame of it has been lost for all who may never get it another way.
  void blame(Cause cause) {
    for (Waiting& one : waiting_) {
      one.cause = cause;
    }
  }

  Packet announcement;
  Time step_length{};
  std::uint32_t frames = 1; ///< A controller's message may need several.

private:
  struct Waiting {
    Packet packet;
    std::uint32_t frames = 0; ///< That have arrived.
    Cause cause = Cause::no_carrier;
  };

  /// What faults and a second network have added to its way comes after the air.
  Due after_hop(Due due, Time now) const {
    const Due entered = std::min(announcement.due, due);
    return due.is_time() ? Due::at(std::min(now + due.time() - entered.time(), latest_time))
                         : Due::at_step(static_cast<Step>(std::min<std::int64_t>(
                               now / step_length + (due.step() - entered.step()), never)));
  }

  Ends& ends_;
  std::vector<Waiting> waiting_;
};

} // namespace covey
