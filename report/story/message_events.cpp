#include "report/story/message_events.hpp"

#include "model/faults/fault_kind.hpp"
#include "model/faults/stages.hpp"
#include "model/link/frame_headers.hpp"
#include "report/story/frame_words.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <fmt/format.h>

namespace covey {
namespace {

using Sent = StoryRecord::Sent;

bool has_reached(const Sent& sent, AgentId to) {
  return std::ranges::any_of(sent.copies, [&](const Sent::Copy& copy) {
    return copy.to == to && copy.arrival && !copy.loss;
  });
}

/// The place of a TCP segment in its stream. SYN and FIN take one each.
struct StreamSpan {
  explicit StreamSpan(const FrameHeaders& headers) {
    if (headers.protocol == FrameHeaders::tcp && headers.transport.size() >= 8) {
      first = boost::endian::load_big_u32(
          reinterpret_cast<const unsigned char*>(&headers.transport[4]));
      size = static_cast<std::uint32_t>(headers.content().size()) +
             ((headers.tcp_flags() & 3U) != 0 ? 1 : 0);
      ports = headers.transport.substr(0, 4);
    }
  }
  bool repeats(const StreamSpan& earlier) const {
    return ports == earlier.ports && earlier.first - first < size;
  }

  std::uint32_t first = 0;
  std::uint32_t size = 0;
  std::string_view ports;
};

class MessageTeller {
public:
  MessageTeller(const StoryRecord& record, const std::vector<Fault>& faults)
      : record_(record), faults_(faults) {
    for (const auto& [id, sent] : record.sent()) {
      if (sent.payload) {
        sent_.push_back(&sent);
      }
    }
    std::ranges::stable_sort(sent_, {}, &Sent::time);
  }

  std::vector<StoryEvent> tell(std::vector<std::string>& notes) {
    find_words(notes);
    for (std::size_t index = 0; index < sent_.size(); ++index) {
      const Sent& sent = *sent_[index];
      events_.push_back({.time = sent.time,
                         .kind = StoryEvent::Kind::frame,
                         .agent = sent.from,
                         .text = words_[index].name,
                         .carried = words_[index].carried,
                         .is_chatter = is_chatter(sent)});
      for (const Sent::Copy& copy : sent.copies) {
        if (!copy.is_duplicate) {
          events_.back().peers.push_back(copy.to);
          links_[{sent.from, copy.to}].push_back(index);
        }
      }
    }
    for (std::size_t index = 0; index < sent_.size(); ++index) {
      tell_fate(index);
    }
    return std::move(events_);
  }

private:
  static bool is_chatter(const Sent& sent) {
    const FrameHeaders headers{sent.payload->data};
    return sent.is_frame && (headers.protocol == FrameHeaders::tcp
                                 ? headers.content().empty() && headers.tcp_flags() == 0
                                 : headers.is_group_report() || !headers.address_sought().empty() ||
                                       headers.ether_type == FrameHeaders::arp ||
                                       (headers.protocol == FrameHeaders::icmpv6 &&
                                        headers.destination.starts_with('\xff')));
  }

  void find_words(std::vector<std::string>& notes) {
    std::vector<SentFrame> frames;
    for (const Sent* sent : sent_) {
      if (sent->is_frame) {
        frames.push_back({sent->time, sent->payload->data});
      }
    }
    NamedFrames named = name_frames(frames);
    for (std::size_t next = 0; const Sent* sent : sent_) {
      words_.push_back(sent->is_frame
                           ? std::move(named.words[next++])
                           : FrameWords{"message", false, printable(sent->payload->body, 300)});
    }
    if (!named.problem.empty()) {
      notes.push_back(named.problem);
    }
  }

  std::string moment(Time time) const { return story_moment(time, record_.scenario()); }

  bool is_late(const Sent& sent, const Sent::Copy& copy) {
    using std::chrono::milliseconds;
    const Time taken = copy.arrival.value_or(record_.end()) - sent.time;
    Time& fastest =
        fastest_
            .try_emplace({sent.from, copy.to},
                         sent.is_frame ? std::min<Time>(taken, milliseconds{20}) : Time{})
            .first->second;
    fastest = std::clamp(taken, Time{}, fastest);
    const bool may_be_held = std::ranges::any_of(faults_, [&](const Fault& fault) {
      return fault.kind->longest_hold(fault) > 0 &&
             fault.active_at(sent.time, record_.step_length());
    });
    return !copy.loss && taken - fastest > milliseconds{may_be_held ? 2 : 200};
  }

  std::string cause_text(Cause cause, Time time) const {
    const auto may_be_cause = [&](const Fault& fault) {
      const auto* dropping = dynamic_cast<const DropFault*>(fault.kind);
      return dropping != nullptr && dropping->cause() == cause &&
             fault.active_at(time, record_.step_length());
    };
    return cause == Cause::out_of_range                 ? "its receiver was down or out of range"
           : std::ranges::any_of(faults_, may_be_cause) ? fmt::format("a {} fault", name_of(cause))
           : cause == Cause::loss                       ? "the radio's own random loss"
                                                        : why_lost(cause);
  }

  /// As in "at 1.000 s and 3.000 s", or "9 times from 1.000 s to 60.000 s".
  std::string times_text(std::span<const std::size_t> tries) const {
    constexpr std::size_t most_listed = 5;
    std::vector<std::string> moments;
    std::ranges::transform(tries, std::back_inserter(moments),
                           [&](std::size_t index) { return moment(sent_[index]->time); });
    return tries.size() <= most_listed ? "at " + listed(moments)
                                       : fmt::format("{} times from {} to {}", tries.size(),
                                                     moments.front(), moments.back());
  }

  void tell_fate(std::size_t index) {
    const Sent& sent = *sent_[index];
    StoryEvent& event = events_[index];
    std::vector<AgentId> losers;
    Cause cause{};
    for (const Sent::Copy& copy : sent.copies) {
      // A broadcast is not meant for those far away.
      const bool is_expected =
          event.peers.size() > 1 && (copy.loss == Cause::signal || copy.loss == Cause::distance);
      if (copy.loss && !copy.is_duplicate && !is_expected) {
        losers.push_back(copy.to);
        cause = *copy.loss;
      } else if (copy.is_duplicate ? !copy.loss && copy.arrival : is_late(sent, copy)) {
        event.kind = StoryEvent::Kind::disturbed;
        event.note = !copy.arrival ? "It was held up, and had not arrived at the end."
                                   : fmt::format("It arrived {} at {}.",
                                                 copy.is_duplicate ? "a second time" : "late,",
                                                 moment(*copy.arrival));
      }
    }
    if (!losers.empty()) {
      event.kind = StoryEvent::Kind::lost;
      event.peers = losers;
      event.cause = cause_text(cause, sent.time);
      event.note = fmt::format("Why: {}.{}", event.cause,
                               event.is_chatter ? "" : " " + sequel_of(index, losers.front()));
    }
    if (const std::optional<Time> original = repeats_[index]) {
      event.note = fmt::format("It repeats the one of {}. {}", moment(*original), event.note);
      event.note.erase(event.note.find_last_not_of(' ') + 1);
    }
  }

  bool is_repeat(std::size_t later, std::size_t lost) const {
    const Payload& again = *sent_[later]->payload;
    const Payload& first = *sent_[lost]->payload;
    if (!sent_[lost]->is_frame) {
      return again.body == first.body && again.data == first.data;
    }
    const FrameHeaders headers{again.data};
    const FrameHeaders own{first.data};
    if (own.protocol == FrameHeaders::tcp) {
      return StreamSpan{headers}.repeats(StreamSpan{own});
    }
    return headers.protocol == own.protocol && !own.content().empty() &&
           (headers.content() == own.content() ||
            (!words_[lost].body.empty() && words_[later].body == words_[lost].body));
  }

  /// Also gives the frames that repeat it their words, which tshark leaves out.
  std::string sequel_of(std::size_t lost, AgentId to) {
    const FrameHeaders headers{sent_[lost]->payload->data};
    const bool is_tcp = sent_[lost]->is_frame && headers.protocol == FrameHeaders::tcp;
    constexpr std::ptrdiff_t furthest = 500;
    const std::vector<std::size_t>& link = links_.at({sent_[lost]->from, to});
    const auto next = std::ranges::upper_bound(link, lost);
    std::vector<std::size_t> tries;
    std::optional<std::size_t> alike;
    for (const std::size_t later : std::span{next, next + std::min(link.end() - next, furthest)}) {
      if (!is_repeat(later, lost)) {
        alike = alike || words_[later].name != words_[lost].name || !has_reached(*sent_[later], to)
                    ? alike
                    : later;
        continue;
      }
      tries.push_back(later);
      repeats_[later] = repeats_[later].value_or(sent_[lost]->time);
      if (!words_[later].is_dissected) {
        std::tie(events_[later].text, events_[later].carried) =
            std::tie(events_[lost].text, events_[lost].carried);
      }
      if (has_reached(*sent_[later], to)) {
        events_[later].kind =
            sent_[later]->copies.size() == 1 ? StoryEvent::Kind::disturbed : events_[later].kind;
        return fmt::format("{} sent again {}, and {} through.{}",
                           is_tcp ? "It was" : "The same was", times_text(tries),
                           tries.size() == 1 ? "got" : "the last got",
                           is_tcp && !headers.content().empty()
                               ? " Until then, TCP held back all that followed it."
                               : "");
      }
    }
    const std::string fate =
        !tries.empty() ? fmt::format("sent again {}, and lost each time", times_text(tries))
        : link.end() - next > furthest ? "not sent again soon"
                                       : "not sent again";
    if (is_tcp) {
      return fmt::format("It was {}. So {}.", fate,
                         (headers.tcp_flags() & 2U) != 0
                             ? "this connection was never made"
                             : "nothing that followed it on this connection could arrive");
    }
    return fmt::format("The same was {}{}.", fate,
                       alike ? "; the next of its kind to get through left at " +
                                   moment(sent_[*alike]->time)
                             : "");
  }

  const StoryRecord& record_;
  const std::vector<Fault>& faults_;
  std::vector<const Sent*> sent_;
  std::vector<FrameWords> words_;  ///< One for each of those,
  std::vector<StoryEvent> events_; ///< and likewise.
  std::map<std::size_t, std::optional<Time>> repeats_;
  std::map<std::pair<AgentId, AgentId>, std::vector<std::size_t>> links_;
  std::map<std::pair<AgentId, AgentId>, Time> fastest_;
};

} // namespace

std::string why_lost(Cause cause) {
  using enum Cause;
  static const std::map<Cause, std::string> words{
      {link_drop, "link failed"},      {jam, "jammed"},
      {distance, "too far"},           {loss, "random loss"},
      {bandwidth, "queue full"},       {crash, "receiver crashed"},
      {stopped, "receiver stopped"},   {overflow, "inbox full"},
      {corrupt, "body damaged"},       {signal, "signal too weak"},
      {congestion, "channel full"},    {roaming, "between access points"},
      {too_big, "larger than the MTU"}};
  std::string name{name_of(cause)};
  std::ranges::replace(name, '_', ' ');
  return words.contains(cause) ? words.at(cause) : name;
}

std::string story_moment(Time time, const Scenario& scenario) {
  return scenario.has_robots() ? moment_text(time)
                               : fmt::format("step {}", time / std::chrono::seconds{1});
}

std::vector<StoryEvent> message_events(const StoryRecord& record, const std::vector<Fault>& faults,
                                       std::vector<std::string>& notes) {
  return MessageTeller{record, faults}.tell(notes);
}

} // namespace covey
