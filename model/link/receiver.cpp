#include "model/link/receiver.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>

#include "model/limits.hpp"

namespace covey {

std::span<const Message> Receiver::deliver(Step step, MessageStats& stats) {
  due_.clear(); // Their senders can use the payloads' memory again.
  if (held_.empty()) {
    return {};
  }
  const auto due =
      std::partition(held_.begin() + static_cast<std::ptrdiff_t>(waiting_), held_.end(),
                     [&](const Packet& packet) { return packet.due > Due::at_step(step); });
  due_.assign(std::make_move_iterator(due), std::make_move_iterator(held_.end()));
  held_.erase(due, held_.end());
  while (waiting_ > 0 && held_.front().due <= Due::at_step(step)) {
    std::ranges::pop_heap(std::span{held_}.first(waiting_--), std::greater{}, &Packet::due);
    std::swap(held_[waiting_], held_.back());
    due_.push_back(std::move(held_.back()));
    held_.pop_back();
  }
  std::ranges::sort(due_, {},
                    [](const Packet& p) { return std::tie(p.from, p.sent, p.number, p.copy); });
  inbox_.clear();
  for (const Packet& packet : due_) {
    inbox_.push_back({packet.from, packet.sent, *packet.payload, packet.rssi()});
  }
  stats.delivered += inbox_.size();
  wait(stats);
  return inbox_;
}

void Receiver::log_inbox(MessageLog& log) const {
  std::ranges::transform(due_, std::back_inserter(log.delivered), &Packet::id);
}

void Receiver::wait(MessageStats& stats) {
  if (held_.size() > limits::held_messages) {
    // The newest are dropped, and those are among the ones that have just come.
    std::ranges::nth_element(
        held_.begin() + static_cast<std::ptrdiff_t>(waiting_),
        held_.begin() + limits::held_messages, held_.end(), {},
        [](const Packet& p) { return std::tie(p.sent, p.from, p.number, p.copy); });
    drop_beyond(limits::held_messages, Cause::overflow, stats);
  }
  while (waiting_ < held_.size()) {
    std::ranges::push_heap(std::span{held_}.first(++waiting_), std::greater{}, &Packet::due);
  }
}

void Receiver::free_inbox() {
  due_ = std::vector<Packet>{};
  inbox_ = std::vector<Message>{};
  if (held_.size() < held_.capacity() / 4) {
    held_.shrink_to_fit();
  }
}

void Receiver::drop_beyond(std::size_t count, Cause cause, MessageStats& stats) {
  for (; held_.size() > count; held_.pop_back()) {
    held_.back().drop(cause, stats);
  }
  waiting_ = std::min(waiting_, held_.size());
}

} // namespace covey
