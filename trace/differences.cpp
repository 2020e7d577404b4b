#include "trace/differences.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/link/frame_headers.hpp"
#include "model/payload_json.hpp"
#include "model/world/digest.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

std::optional<std::string> compare_agent(const Snapshot& then, const Snapshot& now, std::size_t i,
                                         const RunNames& names) {
  const std::string who = names.agents.text(static_cast<AgentId>(i + 1));
  const auto differs = [&](std::string_view what, const auto& recorded, const auto& replayed) {
    return fmt::format("{}'s {} is {} {} and {} {}", who, what, recorded, names.first, replayed,
                       names.second);
  };
  const auto list = [](const auto& items) { return fmt::format("[{}]", fmt::join(items, ", ")); };
  if (then.cells[i] != now.cells[i]) {
    return differs("cell", list(std::array{then.cells[i].x, then.cells[i].y}),
                   list(std::array{now.cells[i].x, now.cells[i].y}));
  }
  if (then.position(i) != now.position(i)) {
    const auto text = [&](std::optional<Point> at) { return at ? list(xyz_of(*at)) : "none"; };
    return differs("position", text(then.position(i)), text(now.position(i)));
  }
  if (then.up(i) != now.up(i)) {
    return differs("status", then.up(i) ? "up" : "down", now.up(i) ? "up" : "down");
  }
  if (!std::ranges::equal(then.state(i), now.state(i), {}, canonical_bits, canonical_bits)) {
    return differs("state", list(then.state(i)), list(now.state(i)));
  }
  if (!std::ranges::equal(then.heard[i], now.heard[i])) {
    return differs("list of senders", list(then.heard[i]), list(now.heard[i]));
  }
  if (then.vars_of(i) != now.vars_of(i)) {
    return differs("list of vars", printable(json_of(then.vars_of(i)), 300),
                   printable(json_of(now.vars_of(i)), 300));
  }
  if (then.traffic_of(i) != now.traffic_of(i)) {
    return fmt::format("{} sends or gets something else than {}", who, names.first);
  }
  return std::nullopt;
}

/// The first place at which two lists differ. Null stands for the end of one.
template <class T>
struct Mismatch {
  template <class Same>
  Mismatch(const std::vector<T>& first, const std::vector<T>& second, Same same) {
    const auto [a, b] = std::ranges::mismatch(first, second, same);
    then = a == first.end() ? nullptr : &*a;
    now = b == second.end() ? nullptr : &*b;
  }

  explicit operator bool() const { return then != nullptr || now != nullptr; }
  Time time() const {
    return std::min(then != nullptr ? then->time : latest_time,
                    now != nullptr ? now->time : latest_time);
  }

  template <class Describe>
  std::string text(std::string_view what, const RunNames& names, Describe describe) const {
    const auto side = [&](const T* own, const T* other) {
      return own != nullptr ? describe(*own, other, names.agents) : "nothing";
    };
    return fmt::format("{}\n  {}: {}\n  {}: {}", what, names.first, side(then, now), names.second,
                       side(now, then));
  }

  const T* then;
  const T* now;
};

/// Shows it from shortly before its first difference.
std::string around_difference(std::string_view own, std::string_view other) {
  constexpr std::size_t lead = 60;
  const auto at = static_cast<std::size_t>(std::ranges::mismatch(own, other).in1 - own.begin());
  return (at > lead ? "…" : "") + printable(own.substr(at - std::min(at, lead)), 160);
}

std::string describe_frame(const MessageLog::Frame& frame, const MessageLog::Frame* other,
                           const AgentNames& names) {
  const FrameHeaders headers{frame.payload->data};
  return fmt::format(
      "at {:.6f} s {} {} {}, {} bytes: {}", in_seconds(frame.time), names.text(frame.robot()),
      frame.id.to == 0 ? "sent" : "got", headers.description(), frame.size,
      around_difference(headers.content(),
                        other != nullptr ? FrameHeaders{other->payload->data}.content() : ""));
}

std::string describe_line(const ProgramEvent& line, const ProgramEvent* other,
                          const AgentNames& names) {
  return fmt::format("at {:.6f} s {} {}{}", in_seconds(line.time), names.text(line.agent),
                     line.kind == ProgramEvent::Kind::output ? "printed " : "",
                     around_difference(line.text, other != nullptr ? other->text : ""));
}

std::string payload_text(const MessageLog::Sent* message) {
  return message != nullptr && message->payload ? json_text(payload_json(*message->payload)) : "";
}

} // namespace

std::optional<std::string> first_difference(const Snapshot& then, const Snapshot& now,
                                            bool have_logs, const RunNames& names) {
  const Mismatch frames{then.log.frames, have_logs ? now.log.frames : then.log.frames,
                        [](const auto& a, const auto& b) {
                          return std::tie(a.time, a.id, a.size, a.payload->data) ==
                                 std::tie(b.time, b.id, b.size, b.payload->data);
                        }};
  const Mismatch lines{then.programs, now.programs, std::equal_to{}};
  if (frames || lines) {
    return frames.time() <= lines.time() ? frames.text("a frame differs", names, describe_frame)
                                         : lines.text("a line differs", names, describe_line);
  }
  std::optional<std::string> what;
  for (std::size_t i = 0; i < now.size() && !what; ++i) {
    what = compare_agent(then, now, i, names);
  }
  if (what || !have_logs || !now.log.frames.empty()) {
    return what;
  }
  // Values and data are in no digest, and may differ without any effect yet.
  const Mismatch messages{then.log.sent, now.log.sent, [](const auto& a, const auto& b) {
                            return a.id == b.id && payload_text(&a) == payload_text(&b);
                          }};
  const auto describe = [](const MessageLog::Sent& message, const MessageLog::Sent* other,
                           const AgentNames& agents) {
    return fmt::format("{} sent {} {}", agents.text(message.id.from), agents.text(message.id.to),
                       around_difference(payload_text(&message), payload_text(other)));
  };
  return messages ? std::optional{messages.text("a message differs", names, describe)}
                  : std::nullopt;
}

std::optional<std::string> first_call_that_differs(const Snapshot& then, const Snapshot& now,
                                                   const RunNames& names) {
  const Mismatch calls{then.calls, now.calls, std::equal_to{}};
  const auto describe = [](const ProgramEvent& call, const ProgramEvent* /*other*/,
                           const AgentNames& agents) {
    return fmt::format("at {:.6f} s {} {}", in_seconds(call.time), agents.text(call.agent),
                       printable(call.text, 600));
  };
  return calls ? std::optional{calls.text("the first call that differs", names, describe)}
               : std::nullopt;
}

} // namespace covey
