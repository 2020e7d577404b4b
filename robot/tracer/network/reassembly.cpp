#include "robot/tracer/network/reassembly.hpp"

#include <algorithm>
#include <bit>

namespace covey {
namespace {

/// What Linux charges for a frame: a buffer with the shared part, and the `sk_buff`.
std::size_t memory_for(const std::string& frame) { return std::bit_ceil(frame.size() + 384) + 256; }

constexpr std::size_t memory_for_queue = 200;

} // namespace

void Reassembly::remove(Table::iterator datagram) {
  const auto [first, last] = by_expiry_.equal_range(datagram->second.expires);
  by_expiry_.erase(std::find_if(
      first, last, [&](const auto& entry) { return entry.second == datagram->first; }));
  memory_ -= datagram->second.memory;
  datagrams_.erase(datagram);
}

std::vector<std::string> Reassembly::add(const IpFrame& frame, const IpFrame::Fragment& place,
                                         const std::function<Limits()>& read_limits, Time now) {
  while (!by_expiry_.empty() && by_expiry_.begin()->first <= now) {
    remove(datagrams_.find(by_expiry_.begin()->second));
  }
  if (datagrams_.empty()) {
    counts_.clear();
  }
  const std::string key = frame.source() + frame.destination() + std::to_string(place.datagram);
  auto found = datagrams_.find(key);
  const std::uint32_t count = ++counts_[frame.source()];
  if (found != datagrams_.end() && found->second.most_distance > 0 &&
      count - found->second.last_count > found->second.most_distance) {
    remove(found); // Its number is taken to be in use again.
    found = datagrams_.end();
  }
  if (found == datagrams_.end()) {
    const Limits limits = read_limits();
    if (memory_ > limits.room) {
      return {};
    }
    found = datagrams_
                .emplace(key, Datagram{.expires = now + limits.lifetime,
                                       .most_distance = limits.most_distance,
                                       .memory = memory_for_queue})
                .first;
    by_expiry_.emplace(found->second.expires, key);
    memory_ += memory_for_queue;
  }
  Datagram& datagram = found->second;
  datagram.last_count = count;
  const std::size_t end = place.offset + place.size;
  const auto after = datagram.ends.lower_bound(end);
  if (after != datagram.ends.begin() && std::prev(after)->second > place.offset) {
    const bool is_duplicate =
        std::prev(after)->first <= place.offset && end <= std::prev(after)->second;
    if (!is_duplicate) { // An overlap spoils the datagram.
      remove(found);
    }
    return {};
  }
  datagram.ends[place.offset] = end;
  datagram.bytes += place.size;
  datagram.size = place.is_last ? end : datagram.size;
  datagram.frames.push_back(frame.bytes());
  datagram.memory += memory_for(frame.bytes());
  memory_ += memory_for(frame.bytes());
  if (!datagram.size || datagram.bytes < datagram.size) {
    return {};
  }
  std::vector<std::string> frames = std::move(datagram.frames);
  remove(found);
  return frames;
}

} // namespace covey
