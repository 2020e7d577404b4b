#include "report/story/story_record.hpp"

#include <algorithm>
#include <fmt/format.h>

#include "model/movement/geometry.hpp"
#include "model/vars.hpp"
#include "util/exact_json.hpp"
#include "util/json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::size_t most_story_bytes = 48 * limits::mebibyte;
constexpr std::size_t story_overhead = 400;

MessageId message_of(const MessageId& copy) { return {copy.from, 0, copy.sent, copy.number}; }

std::size_t bytes_of(const StoryRecord::Sent& sent) {
  return story_overhead + sent.copies.size() * sizeof(StoryRecord::Sent::Copy) +
         (sent.payload ? sent.payload->data.size() + sent.payload->body.size() : 0);
}

std::optional<StoryRecord::Deed> deed_of(const ProgramEvent& event) {
  using enum ProgramEvent::Kind;
  using Kind = StoryRecord::Deed::Kind;
  StoryRecord::Deed deed{event.time, event.agent, event.process, Kind::trouble,
                         printable(without_colours(event.text), 1000)};
  if (event.kind == output) {
    deed.kind = Kind::line;
  } else if (event.kind == success || event.kind == started || event.kind == healthy ||
             event.kind == assertion) {
    deed.kind = Kind::news;
  } else if (event.kind == output_limit) {
    deed.text = "passed its limit on output";
  }
  return event.kind == crash || deed.text.empty()
             ? std::nullopt
             : std::optional{deed}; // The status tells of a crash.
}

} // namespace

void StoryRecord::add(const Snapshot& snapshot) {
  end_ = time_of(snapshot.step, step_length());
  for (AgentId id = 1; status_.empty() && id <= snapshot.size(); ++id) {
    // A service's name says what it is, and its command may hold the host's variables.
    if (const Group& group = scenario_.group_of(id); group.robot && !group.has_services()) {
      const std::string line = fmt::to_string(fmt::join(group.robot->command, " "));
      tell({end_, id, 0, Deed::Kind::news,
            "runs " + printable(line.substr(0, line.find('\n')), 100)});
    }
  }
  add_changes(snapshot);
  add_port_changes(snapshot);
  add_motion(snapshot);
  add_messages(snapshot);
  for (const ProgramEvent& event : snapshot.programs) {
    if (std::optional<Deed> deed = deed_of(event)) {
      tell(std::move(*deed));
    }
  }
  forget_the_earliest();
}

StoryRecord::Sent::Copy& StoryRecord::copy_of(const MessageId& id) {
  const auto [entry, is_new] =
      sent_.try_emplace(message_of(id), Sent{time_of(id.sent, step_length()), id.from});
  if (is_new) {
    order_.push_back(entry->first);
    sent_bytes_ += story_overhead;
  }
  std::vector<Sent::Copy>& copies = entry->second.copies;
  const auto known = std::ranges::find_if(copies, [&](const Sent::Copy& copy) {
    return copy.to == id.to && copy.is_duplicate == (id.copy > 0);
  });
  sent_bytes_ += known == copies.end() ? sizeof(Sent::Copy) : 0;
  return known == copies.end() ? copies.emplace_back(Sent::Copy{id.to, id.copy > 0}) : *known;
}

// In real time either end may report first.
void StoryRecord::add_messages(const Snapshot& snapshot) {
  const FramesSent frames{snapshot.log};
  for (const MessageLog::Sent& copy : snapshot.log.sent) {
    copy_of(copy.id);
    Sent& sent = sent_.at(message_of(copy.id));
    const MessageLog::Frame* frame = frames.find(copy.id);
    sent_bytes_ -= bytes_of(sent);
    sent.is_frame = frame != nullptr;
    sent.time = sent.is_frame ? frame->time : sent.time;
    sent.payload = sent.is_frame ? frame->payload : copy.payload;
    sent_bytes_ += bytes_of(sent);
  }
  for (const MessageId& id : snapshot.log.delivered) {
    std::optional<Time>& arrival = copy_of(id).arrival;
    arrival = arrival.value_or(end_);
  }
  for (const MessageLog::Frame& frame : snapshot.log.frames) {
    if (frame.id.to != 0) {
      copy_of(frame.id).arrival = frame.time;
    }
  }
  for (const Drop& drop : snapshot.drops) {
    if (sent_.contains(message_of(drop.id()))) {
      copy_of(drop.id()).loss = drop.cause;
    }
  }
}

void StoryRecord::add_changes(const Snapshot& snapshot) {
  status_.resize(snapshot.size(), Status::running);
  vars_.resize(snapshot.size());
  for (AgentId id = 1; id <= snapshot.size(); ++id) {
    const Status now = snapshot.status[id - 1];
    const Status earlier = std::exchange(status_[id - 1], now);
    if (earlier != now) {
      tell({end_, id, 0, Deed::Kind::trouble,
            now == Status::down       ? "is down"
            : now == Status::paused   ? "is paused"
            : now != Status::running  ? "has stopped"
            : earlier == Status::down ? "starts again"
                                      : "goes on"});
    }
    const Params& vars = snapshot.vars_of(id - 1);
    if (vars == vars_[id - 1] || scenario_.is_robot(id)) { // A robot's come from its lines.
      continue;
    }
    std::vector<std::string> changes;
    for (const auto& [name, value] : vars) {
      if (const Param* before = find_var(vars_[id - 1], name);
          before == nullptr || *before != value) {
        changes.push_back(name + " = " + printable(json_text(json_from(value)), 100));
      }
    }
    vars_[id - 1] = vars;
    if (!changes.empty()) {
      tell({end_, id, 0, Deed::Kind::vars, fmt::to_string(fmt::join(changes, ", "))});
    }
  }
}

void StoryRecord::add_port_changes(const Snapshot& snapshot) {
  for (const PortRecord& port : snapshot.ports) {
    const PortRecord before =
        std::exchange(ports_.try_emplace({port.agent, port.network}, port).first->second, port);
    const auto say = [&](bool has_happened, const std::string& what) {
      if (has_happened && port.agent != 0) {
        tell({end_, port.agent, 0, Deed::Kind::trouble,
              what + " on " + scenario_.networks.at(port.network - 1U).name});
      }
    };
    say(port.has_carrier != before.has_carrier,
        port.has_carrier ? "has a link again" : "has lost its link");
    say(port.access_point && port.access_point != before.access_point,
        fmt::format("joins access point {}", port.access_point.value_or(0)));
    say(port.lease != before.lease, "has a new address");
  }
}

// What a program steers shows what it has decided, even if it prints nothing.
void StoryRecord::add_motion(const Snapshot& snapshot) {
  constexpr double slowest = 0.05; // Metres a second.
  for (AgentId id = 1; id <= snapshot.positions.size(); ++id) {
    const std::optional<Point> now = snapshot.position(id - 1);
    if (!now || !scenario_.group_of(id).mobility.is_steered()) {
      continue;
    }
    auto& [before, was_moving] = vehicles_.try_emplace(id, *now, false).first->second;
    const bool moves = metres_between(before, *now) > slowest * in_seconds(scenario_.step_length());
    if (moves != was_moving) {
      tell({end_, id, 0, Deed::Kind::news,
            fmt::format("{} [{:.1f}, {:.1f}{}]", moves ? "begins to move, from" : "stops at",
                        before.x, before.y,
                        snapshot.in_3d ? fmt::format(", {:.1f}", before.z) : "")});
    }
    std::tie(before, was_moving) = std::tie(*now, moves);
  }
}

void StoryRecord::tell(Deed deed) {
  deed_bytes_ += story_overhead + deed.text.size();
  deeds_.push_back(std::move(deed));
}

void StoryRecord::forget_the_earliest() {
  for (; sent_bytes_ > most_story_bytes; order_.pop_front()) {
    const auto gone = sent_.extract(order_.front());
    sent_bytes_ -= bytes_of(gone.mapped());
    whole_from_ = std::max(whole_from_, gone.mapped().time);
  }
  for (; deed_bytes_ > most_story_bytes; deeds_.pop_front()) {
    deed_bytes_ -= story_overhead + deeds_.front().text.size();
    whole_from_ = std::max(whole_from_, deeds_.front().time);
  }
}

} // namespace covey
