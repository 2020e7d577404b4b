#include "model/link/message_stats.hpp"

#include <numeric>

#include "model/link/frame_headers.hpp"

namespace covey {

std::string_view name_of(Cause cause) {
  static constexpr std::array<std::string_view, cause_count> names{
      "link_drop", "partition",  "jam",       "distance",   "loss",         "burst_loss",
      "bandwidth", "crash",      "stopped",   "overflow",   "out_of_range", "corrupt",
      "signal",    "congestion", "collision", "no_carrier", "roaming",      "too_big"};
  return names.at(static_cast<std::size_t>(cause));
}

void MessageLog::Frame::keep_only_headers() {
  payload = std::make_shared<const Payload>(
      Payload{.data = payload->data.substr(0, FrameHeaders{payload->data}.size)});
}

void MessageLog::remove_payloads() {
  std::ranges::for_each(sent, [](Sent& message) { message.payload.reset(); });
  std::ranges::for_each(frames, &Frame::keep_only_headers);
}

FramesSent::FramesSent(const MessageLog& log) {
  for (const MessageLog::Frame& frame : log.frames) {
    if (frame.id.to == 0) {
      frames_[frame.id] = &frame;
    }
  }
}

const MessageLog::Frame* FramesSent::find(const MessageId& copy) const {
  const auto found = frames_.find({copy.from, 0, copy.sent, copy.number});
  return found == frames_.end() ? nullptr : found->second;
}

void MessageStats::count_drop(const Drop& drop) {
  ++dropped[static_cast<std::size_t>(drop.cause)];
  drops.push_back(drop);
}

void MessageStats::count_hits(std::uint32_t fault, std::uint64_t count) {
  if (hits.size() <= fault) {
    hits.resize(fault + 1);
  }
  hits[fault] += count;
}

void MessageStats::add(const MessageStats& other) {
  sent += other.sent;
  duplicated += other.duplicated;
  delivered += other.delivered;
  for (std::size_t cause = 0; cause < cause_count; ++cause) {
    dropped[cause] += other.dropped[cause];
  }
  for (std::uint32_t fault = 0; fault < other.hits.size(); ++fault) {
    count_hits(fault, other.hits[fault]);
  }
  drops.insert(drops.end(), other.drops.begin(), other.drops.end());
  log.sent.insert(log.sent.end(), other.log.sent.begin(), other.log.sent.end());
  log.delivered.insert(log.delivered.end(), other.log.delivered.begin(), other.log.delivered.end());
  log.frames.insert(log.frames.end(), other.log.frames.begin(), other.log.frames.end());
}

void MessageStats::take_fault_counts(MessageStats& other) {
  duplicated += std::exchange(other.duplicated, 0);
  for (const Drop& drop : other.drops) {
    dropped[static_cast<std::size_t>(drop.cause)] +=
        std::exchange(other.dropped[static_cast<std::size_t>(drop.cause)], 0);
  }
  for (std::uint32_t fault = 0; fault < other.hits.size(); ++fault) {
    count_hits(fault, other.hits[fault]);
  }
  other.hits.clear();
}

void MessageStats::clear() {
  sent = duplicated = delivered = 0;
  dropped.fill(0);
  hits.clear();
  drops.clear();
  log.clear();
}

std::uint64_t MessageStats::total_dropped() const {
  return std::accumulate(dropped.begin(), dropped.end(), std::uint64_t{0});
}

} // namespace covey
