#include "model/link/shared_air.hpp"

#include "model/limits.hpp"
#include "model/world/digest.hpp"

namespace covey {
namespace {

constexpr std::uint64_t ns_per_byte_at_1_bit = 8'000'000'000;

} // namespace

SharedAir::SharedAir(const SharedChannel& channel, Time burst)
    : rate_(channel.rate),
      room_(channel.queue + static_cast<std::uint64_t>(Wide{channel.rate} *
                                                       static_cast<std::uint64_t>(burst.count()) /
                                                       ns_per_byte_at_1_bit)) {}

void SharedAir::add(Time time, Packet packet) {
  held_ += packet.payload ? 1U : 0U;
  coming_.emplace(std::pair{time, packet.id()}, std::move(packet));
}

Time SharedAir::next_time() const {
  const Time next = on_air_ ? ends_ : queue_.empty() ? Time::max() : now_;
  return coming_.empty() ? next : std::min(next, coming_.begin()->first.first);
}

std::optional<Time> SharedAir::next_event() const {
  return held_ > 0 ? std::optional{next_time()} : std::nullopt;
}

void SharedAir::run_until(Time end, Passed& passed, MessageStats& stats) {
  for (Time time = next_time(); time <= end; time = next_time()) {
    now_ = std::max(now_, time);
    if (on_air_ && ends_ == time) {
      if (on_air_->payload) {
        --held_;
        passed.emplace_back(ends_, std::move(*on_air_));
      }
      on_air_.reset();
      continue;
    }
    if (time == end) { // More may come at this very time.
      break;
    }
    while (!coming_.empty() && coming_.begin()->first.first <= now_) {
      enqueue(std::move(coming_.extract(coming_.begin()).mapped()));
    }
    if (!on_air_) {
      start_next();
    }
    trim_queue(stats);
  }
  now_ = std::max(now_, end);
  while (coming_.size() > limits::held_messages) {
    lose(coming_.extract(std::prev(coming_.end())).mapped(), Cause::overflow, stats);
  }
}

void SharedAir::enqueue(Packet packet) {
  if (!on_air_ && queue_.empty()) { // What a sender took of idle air is not held against it.
    next_rank_.clear();
  }
  std::uint64_t& next = next_rank_[packet.from];
  const std::uint64_t rank = std::max(next, rank_on_air_);
  next = rank + packet.bytes_on_air();
  queued_bytes_ += packet.bytes_on_air();
  const std::uint64_t lot = mix_word(mix_word(packet.from, 0), packet.sent); // Favours no agent.
  queue_.emplace(Rank{rank, lot, packet.id()}, std::move(packet));
}

void SharedAir::start_next() {
  auto first = queue_.extract(queue_.begin());
  rank_on_air_ = std::get<0>(first.key());
  const std::uint64_t bytes = on_air_.emplace(std::move(first.mapped())).bytes_on_air();
  queued_bytes_ -= bytes;
  if (ends_ != now_) {
    spell_began_ = now_;
    spell_bytes_ = 0;
  }
  spell_bytes_ += bytes;
  ends_ =
      spell_began_ +
      Time{static_cast<Time::rep>((Wide{spell_bytes_} * ns_per_byte_at_1_bit + rate_ - 1) / rate_)};
  unreported_use_ += ends_ - now_;
}

// The sender that is furthest ahead of its share loses its newest packet.
void SharedAir::trim_queue(MessageStats& stats) {
  while (queued_bytes_ > room_ || queue_.size() > limits::held_messages) {
    const auto last = queue_.extract(std::prev(queue_.end()));
    queued_bytes_ -= last.mapped().bytes_on_air();
    next_rank_[last.mapped().from] = std::get<0>(last.key());
    lose(last.mapped(), Cause::congestion, stats);
  }
}

float SharedAir::take_load(Time step_length) {
  const Time to_come = std::max(ends_ - now_, Time{});
  const Time used = std::exchange(unreported_use_, to_come) - to_come;
  return std::min(static_cast<float>(used.count()) / static_cast<float>(step_length.count()), 1.0F);
}

void SharedAir::discard(Cause cause, MessageStats& stats) {
  for (const auto& entry : std::exchange(coming_, {})) {
    lose(entry.second, cause, stats);
  }
  for (const auto& entry : std::exchange(queue_, {})) {
    lose(entry.second, cause, stats);
  }
  if (on_air_) {
    lose(*on_air_, cause, stats);
    unreported_use_ -= std::exchange(ends_, now_) - now_;
  }
  on_air_.reset();
  queued_bytes_ = spell_bytes_ = 0;
  spell_began_ = ends_;
}

void SharedAir::lose(const Packet& packet, Cause cause, MessageStats& stats) {
  held_ -= packet.payload ? 1U : 0U;
  packet.drop(cause, stats);
}

} // namespace covey
