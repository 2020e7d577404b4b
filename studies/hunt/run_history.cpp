#include "studies/hunt/run_history.hpp"

#include "model/link/frame_headers.hpp"
#include "model/services.hpp"
#include "studies/hunt/message_shape.hpp"
#include "util/exact_json.hpp"
#include "util/pattern.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>
#include <map>

namespace covey {
namespace {

using HistoryEvent = RunHistory::Event;

/// The start of a line, with `number` for each run of digits, and what `sign` makes of each other
/// character that is no letter.
template <class Sign>
std::string without_numbers(std::string_view line, std::string_view number, Sign sign) {
  constexpr std::size_t most_bytes = 60;
  std::string text;
  bool in_number = false;
  for (const unsigned char letter : without_blanks(line.substr(0, most_bytes))) {
    const bool is_digit = std::isdigit(letter) != 0;
    text += is_digit                    ? std::string{in_number ? "" : number}
            : std::isalpha(letter) != 0 ? std::string(1, static_cast<char>(letter))
                                        : sign(static_cast<char>(letter));
    in_number = is_digit;
  }
  return text;
}

bool is_plain_sign(char sign) { return sign >= ' ' && sign <= '~'; }

std::string pattern_for(std::string_view line) {
  return without_numbers(line, "[0-9]+", [](char sign) {
    const bool is_special =
        std::string_view{R"(\^$.|?*+()[]{})"}.find(sign) != std::string_view::npos;
    return !is_plain_sign(sign) ? "." : std::string(is_special ? 1 : 0, '\\') + sign;
  });
}

std::string label_for(std::string_view text) {
  return without_numbers(
      text, "#", [](char sign) { return std::string(1, is_plain_sign(sign) ? sign : '?'); });
}

/// Those that are unlikely to be there by chance, or to be a part of a number.
std::vector<std::string> words_in(std::string_view content) {
  constexpr std::size_t most_words = 12;
  const auto is_part = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  const bool is_text = begins_as_text(content);
  std::vector<std::string> words;
  for (const auto* at = content.begin(); at != content.end() && words.size() < most_words;) {
    const auto* const start = std::find_if(at, content.end(), is_part);
    at = std::find_if_not(start, content.end(), is_part);
    const std::string word{start, at};
    const auto is_all = [&](int (*test)(int)) { return std::ranges::all_of(word, test); };
    if (word.size() <= 32 && (is_text ? word.size() >= 3 && is_all(isalpha)
                                      : word.size() >= 5 && (is_all(islower) || is_all(isupper)))) {
      words.push_back(word);
    }
  }
  return words;
}

/// Whether a message has met the faults on links, and is no duplicate of theirs. `drops` are
/// sorted.
bool is_on_a_link(const MessageId& id, const std::vector<Drop>& drops) {
  const auto is_dropped_for = [&](Cause cause) {
    return std::ranges::binary_search(drops, Drop::of(id, cause));
  };
  return id.copy == 0 && id.from != id.to && !is_dropped_for(Cause::out_of_range) &&
         !is_dropped_for(Cause::no_carrier);
}

} // namespace

std::string type_of_body(const std::string& body) {
  const Json value = parse_exact_json(body).value_or(Json{});
  for (const char* key : {"type", "kind"}) {
    if (value.is_object() && value.contains(key) && value[key].is_string()) {
      return value[key];
    }
  }
  const Json& first = value.is_array() && !value.empty() ? value[0] : value;
  return first.is_string() ? first.get<std::string>() : "";
}

Cue Landmark::cue() const {
  return pattern.str().empty() ? Cue{.sends = frame.match(true), .nth = frame.nth_with_word}
                               : Cue{.prints = pattern.str(), .nth = nth};
}

std::string RunHistory::Event::label() const {
  if (kind == Kind::frame) {
    const FrameHeaders headers{payload->data};
    return headers.noun() +
           (headers.service_port() ? fmt::format(" on port {}", *headers.service_port()) : "");
  }
  return std::string{without_blanks(
      kind == Kind::message ? label_for(type_of_body(payload->body)) + " message"
                            : (kind == Kind::line ? "printed " : "about to ") + label_for(text))};
}

bool RunHistory::Event::has_content() const {
  if (kind != Kind::frame) {
    return kind == Kind::message || std::ranges::any_of(text, [](unsigned char letter) {
             return std::isalpha(letter) != 0;
           });
  }
  const FrameHeaders headers{payload->data};
  return !headers.content().empty() || headers.protocol == FrameHeaders::icmp;
}

void RunHistory::add(const Snapshot& snapshot) {
  constexpr std::size_t most_events = 200'000;
  if (events_.size() > most_events) {
    return;
  }
  const FramesSent frames{snapshot.log};
  for (const MessageLog::Sent& sent : snapshot.log.sent) {
    if (!is_on_a_link(sent.id, snapshot.drops)) {
      continue;
    }
    const MessageLog::Frame* frame = frames.find(sent.id);
    events_.push_back(frame != nullptr ? Event{Event::Kind::frame, frame->time, sent.id,
                                               frame->network, frame->payload}
                                       : Event{Event::Kind::message, {}, sent.id, 0, sent.payload});
  }
  for (const std::vector<ProgramEvent>* events : {&snapshot.programs, &snapshot.disk_calls}) {
    for (const ProgramEvent& event : *events) {
      const bool is_line = event.kind == ProgramEvent::Kind::output && !is_probe(event.process);
      if (is_line || event.kind == ProgramEvent::Kind::disk_call) {
        events_.push_back({.kind = is_line ? Event::Kind::line : Event::Kind::disk_call,
                           .time = event.time,
                           .id = {.from = event.agent, .sent = snapshot.step},
                           .text = event.text});
      }
    }
  }
}

template <class Counts>
FrameName RunHistory::name_among(const Event& frame, Counts counts) const {
  const FrameHeaders headers{frame.payload->data};
  const MessageMatch like = MessageMatch::like(headers);
  FrameName name{like.protocol, like.port, like.segment};
  std::map<MessageId, std::string_view> earlier; // With itself, and each broadcast once.
  for (const Event& other : events_) {
    if (other.kind == Event::Kind::frame && other.id.from == frame.id.from &&
        std::pair{other.id.sent, other.id.number} <= std::pair{frame.id.sent, frame.id.number} &&
        counts(other) && like.holds_for_frame(other.payload->data)) {
      earlier[{other.id.from, 0, other.id.sent, other.id.number}] =
          FrameHeaders{other.payload->data}.content();
    }
  }
  name.nth = name.nth_with_word = static_cast<std::uint32_t>(earlier.size());
  for (const std::string& word : words_in(headers.content())) {
    const auto count =
        static_cast<std::uint32_t>(std::ranges::count_if(earlier, [&](const auto& entry) {
          return entry.second.find(word) != std::string_view::npos;
        }));
    if (name.word.str().empty() || count < name.nth_with_word) {
      name.word = word;
      name.nth_with_word = count;
    }
  }
  return name;
}

FrameName RunHistory::name_of(const Event& frame) const {
  return name_among(frame, [&](const Event& other) {
    return other.id.to == frame.id.to && other.network == frame.network;
  });
}

std::optional<Landmark> RunHistory::landmark_before(Time end, const AgentSet& robots) const {
  // A line says more than the frame that follows it.
  const auto rank = [](const Event& event) {
    return event.time + std::chrono::milliseconds{event.kind == Event::Kind::line ? 10 : 0};
  };
  const Event* last = nullptr;
  for (const Event& event : events_) {
    if ((event.kind == Event::Kind::line || event.kind == Event::Kind::frame) && event.time < end &&
        (robots.empty() || has_agent(robots, event.id.from)) &&
        (last == nullptr || rank(event) >= rank(*last)) && event.has_content()) {
      last = &event;
    }
  }
  if (last == nullptr) {
    return std::nullopt;
  }
  Landmark landmark{last->time, last->id.from};
  if (last->kind == Event::Kind::frame) {
    landmark.frame = name_among(*last, [](const Event&) { return true; });
    return landmark;
  }
  landmark.pattern = pattern_for(last->text);
  const Pattern pattern{landmark.pattern.str()};
  landmark.nth =
      static_cast<std::uint32_t>(std::count_if(events_.data(), last + 1, [&](const Event& event) {
        return event.kind == Event::Kind::line && event.id.from == last->id.from &&
               pattern.is_in(event.text);
      }));
  return landmark;
}

} // namespace covey
