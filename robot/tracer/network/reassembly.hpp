#pragma once

#include <functional>
#include <map>
#include <vector>

#include "model/time.hpp"
#include "robot/tracer/network/ip_frame.hpp"

namespace covey {

/// Keeps fragments from the kernel until their datagram is whole, so that they expire in virtual
/// time. It follows Linux: once the room is full of datagrams that will never be whole, no new one
/// is begun until some expire.
class Reassembly {
public:
  /// The robot's `ipfrag_time`, `ipfrag_high_thresh` and `ipfrag_max_dist`, or IPv6's.
  struct Limits {
    Time lifetime{};
    std::size_t room = 0;
    std::uint32_t most_distance = 0;
  };

  /// Gives all fragments of the datagram that this one completes, in the order of their arrival.
  std::vector<std::string> add(const IpFrame& frame, const IpFrame::Fragment& place,
                               const std::function<Limits()>& read_limits, Time now);

private:
  struct Datagram {
    Time expires;
    std::uint32_t most_distance = 0;
    std::uint32_t last_count = 0; ///< Of its sender's fragments, when its last one came.
    std::optional<std::size_t> size;
    std::map<std::size_t, std::size_t> ends; ///< Of its pieces, by their starts.
    std::size_t bytes = 0;
    std::size_t memory = 0;
    std::vector<std::string> frames;
  };

  using Table = std::map<std::string, Datagram>;

  void remove(Table::iterator datagram);

  Table datagrams_;
  std::multimap<Time, std::string> by_expiry_;
  std::map<std::string, std::uint32_t> counts_; ///< By sender.
  std::size_t memory_ = 0;
};

} // namespace covey
