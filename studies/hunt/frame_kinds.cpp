#include "studies/hunt/frame_kinds.hpp"

#include "model/link/frame_headers.hpp"
#include "model/world/digest.hpp"

namespace covey {
namespace {

constexpr Step steps_of_a_rest = 10;

/// A hash of the first names in binary data, such as a topic's; or 0. Random bytes seldom have so
/// many letters in a row.
std::uint64_t names_in(std::string_view data) {
  constexpr std::size_t shortest = 10;
  constexpr int most_names = 4;
  const auto is_in_name = [](char letter) {
    return ((letter | ' ') >= 'a' && (letter | ' ') <= 'z') || letter == '_' || letter == '/' ||
           letter == ':';
  };
  std::uint64_t hash = 0;
  int names = 0;
  for (const auto* at = data.begin(); at != data.end() && names < most_names;) {
    const auto* const start = std::find_if(at, data.end(), is_in_name);
    at = std::find_if_not(start, data.end(), is_in_name);
    if (const std::string_view name{start, at}; name.size() >= shortest) {
      hash = mix_text(hash, name);
      ++names;
    }
  }
  return hash;
}

} // namespace

Shape FrameKinds::shape_of(std::string_view frame, std::uint64_t senders_group) {
  constexpr std::size_t most_kinds_of_a_shape = 96; // Beyond that they are data, and no names.
  Shape shape = shape_of_frame(frame);
  const std::string_view data = FrameHeaders{frame}.content();
  if (std::uint64_t names = begins_as_text(data) ? 0 : names_in(data); names != 0) {
    names = mix_word(names, senders_group);
    std::set<std::uint64_t>& known = names_[shape.kind];
    if (known.size() < most_kinds_of_a_shape) {
      known.insert(names);
    }
    shape.kind = known.contains(names) ? mix_word(shape.kind, names) : shape.kind;
  }
  return shape;
}

std::optional<std::uint64_t> FrameKinds::after_outage(std::uint64_t kind) const {
  constexpr std::uint32_t times_of_a_routine = 4;
  const auto use = uses_.find(kind);
  if (outage_ == Outage::none || (use != uses_.end() && use->second.times >= times_of_a_routine)) {
    return std::nullopt;
  }
  return mix_word(kind, static_cast<std::uint64_t>(outage_));
}

void FrameKinds::see_status(const Snapshot& snapshot) {
  for (const Status status : snapshot.status) {
    outage_ = status == Status::down     ? Outage::crash
              : status == Status::paused ? Outage::pause
                                         : outage_;
  }
}

void FrameKinds::see_drop(const MessageId& frame) {
  losing_since_.try_emplace({frame.from, frame.to}, frame.sent);
  last_lost_[{frame.from, frame.to}] = frame.sent;
}

void FrameKinds::see_delivery(const MessageId& frame, std::uint64_t kind) {
  if (Use& use = uses_[kind]; use.times == 0 || frame.sent >= use.last + steps_of_a_rest) {
    use = {frame.sent, use.times + 1};
  }
  if (const auto lost = losing_since_.extract({frame.from, frame.to});
      !lost.empty() && frame.sent >= lost.mapped() + steps_of_a_rest) {
    const auto back = last_lost_.find({frame.to, frame.from});
    outage_ = back != last_lost_.end() && back->second >= lost.mapped() ? Outage::both_ways
                                                                        : Outage::one_way;
  }
}

} // namespace covey
