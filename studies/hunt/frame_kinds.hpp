#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "model/world/snapshot.hpp"
#include "studies/hunt/message_shape.hpp"

namespace covey {

/// Tells one run's frames apart, without knowing their protocols: by their shape, by the names that
/// they carry, and by the outage that they follow.
class FrameKinds {
public:
  /// Two groups may say different things of one name, so their frames are told apart.
  Shape shape_of(std::string_view frame, std::uint64_t senders_group);

  /// A handshake after an outage looks like the first, but finds the programs in another state.
  /// This is its own kind for it, unless there has been no outage or that kind is routine.
  std::optional<std::uint64_t> after_outage(std::uint64_t kind) const;

  void see_status(const Snapshot& snapshot);
  void see_drop(const MessageId& frame);
  void see_delivery(const MessageId& frame, std::uint64_t kind);

private:
  using Link = std::pair<AgentId, AgentId>;
  enum class Outage : std::uint8_t { none, one_way, both_ways, pause, crash };

  struct Use {
    Step last = 0;
    std::uint32_t times = 0; ///< With a rest between them.
  };

  std::unordered_map<std::uint64_t, std::set<std::uint64_t>> names_; ///< By shape.
  std::unordered_map<std::uint64_t, Use> uses_;                      ///< By kind.
  std::map<Link, Step> losing_since_;
  std::map<Link, Step> last_lost_;
  Outage outage_ = Outage::none; ///< The latest.
};

} // namespace covey
