#include "report/robot_record.hpp"

#include <ranges>

#include "model/link/frame_headers.hpp"
#include "util/durations.hpp"
#include "util/encoding.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::size_t most_output_bytes = 3 * limits::mebibyte;
constexpr std::size_t line_overhead = 24;
constexpr std::size_t longest_shown_line = 2000;
constexpr std::size_t most_traffic_rows = 20'000;

std::string shown_text(const ProgramEvent& event) {
  switch (event.kind) {
  case ProgramEvent::Kind::crash:
    return "crashed";
  case ProgramEvent::Kind::output_limit:
    return "passed its limit on output";
  default:
    return valid_utf8(without_colours(event.text.substr(0, longest_shown_line))) +
           (event.text.size() > longest_shown_line ? "…" : "");
  }
}

} // namespace

void RobotRecord::add(const Snapshot& snapshot) {
  add_output(snapshot);
  add_traffic(snapshot);
}

void RobotRecord::add_output(const Snapshot& snapshot) {
  for (ProgramEvent event : snapshot.programs) {
    event.text = shown_text(event);
    line_bytes_ += event.text.size() + line_overhead;
    // One worker's lines may come a step after another's.
    lines_.insert(std::ranges::upper_bound(lines_, event.time, {}, &ProgramEvent::time),
                  std::move(event));
  }
  for (; line_bytes_ > most_output_bytes; lines_.pop_front()) {
    line_bytes_ -= lines_.front().text.size() + line_overhead;
    ++lines_left_out_;
  }
}

void RobotRecord::add_traffic(const Snapshot& snapshot) {
  const FramesSent frames{snapshot.log};
  for (const MessageLog::Sent& copy : snapshot.log.sent) {
    if (const MessageLog::Frame* frame = frames.find(copy.id)) {
      std::tuple key{copy.id.from, copy.id.to, FrameHeaders{frame->payload->data}.name()};
      if (traffic_.size() >= most_traffic_rows && !traffic_.contains(key)) {
        key = {0, 0, "all other"};
      }
      Traffic& traffic = traffic_[key];
      ++traffic.sent;
      traffic.bytes += frame->size;
      enter(copy.id, {.traffic = &traffic});
    }
  }
  for (const MessageLog::Frame& frame : snapshot.log.frames) {
    if (frame.id.to != 0) {
      enter(frame.id, {.fate = &Traffic::delivered});
    }
  }
  for (const Drop& drop : snapshot.drops) {
    if (open_.contains(drop.id())) { // Otherwise it may be a controller's message.
      enter(drop.id(), {.fate = &Traffic::dropped});
    }
  }
}

void RobotRecord::enter(const MessageId& id, Open part) {
  if (const auto [other, is_first] = open_.emplace(id, part); !is_first) {
    Traffic* traffic = part.traffic != nullptr ? part.traffic : other->second.traffic;
    const auto fate = part.fate != nullptr ? part.fate : other->second.fate;
    if (traffic != nullptr && fate != nullptr) {
      ++(traffic->*fate);
    }
    open_.erase(other);
  }
}

Json RobotRecord::data(std::size_t most_lines) const {
  const std::size_t skipped = lines_.size() - std::min(lines_.size(), most_lines);
  return json_object("lines",
                     json_list(lines_ | std::views::drop(skipped),
                               [](const ProgramEvent& line) {
                                 return Json::array({in_seconds(line.time), line.agent,
                                                     line.process, line.kind, line.text});
                               }),
                     "linesLeftOut", lines_left_out_ + skipped, "traffic",
                     json_list(traffic_, [](const auto& row) {
                       const auto& [from, to, name] = row.first;
                       const Traffic& count = row.second;
                       return Json::array({from, to, name, count.sent, count.bytes, count.delivered,
                                           count.dropped});
                     }));
}

} // namespace covey
