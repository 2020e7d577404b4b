#include "config/keys/fault_events.hpp"

#include "config/keys/fault_targets.hpp"
#include "config/keys/programs.hpp"
#include "config/keys/time_types.hpp"
#include "config/keys/value_types.hpp"
#include "model/faults/fault_kind.hpp"
#include "util/durations.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

constexpr std::uint32_t most_events = 1'000'000'000;

void check_match(const Value& value, MessageMatch& match, ReadContext& context) {
  using Protocol = MessageMatch::Protocol;
  for (const char* key : {"protocol", "port", "segment"}) {
    if (const std::optional<Value> given = value.find(key)) {
      require_robots(*given, context.scenario);
    }
  }
  if (match.segment && match.protocol.value_or(Protocol::tcp) != Protocol::tcp) {
    value.find("segment")->fail("is for `protocol: tcp`; remove it");
  }
  if (match.port && (match.protocol == Protocol::icmp || match.protocol == Protocol::arp)) {
    value.find("port")->fail("is for TCP and UDP; remove it");
  }
}

ValueType<MessageMatch> match_type() {
  static const Section<MessageMatch> keys{
      {
          key(&MessageMatch::protocol,
              word_type<MessageMatch::Protocol>({"tcp", "udp", "icmp", "arp"}),
              {.name = "protocol", .help = "Over IPv4 or IPv6"}),
          key(&MessageMatch::port, count_type(1, 65'535),
              {.name = "port", .help = "At either end"}),
          key(&MessageMatch::segment,
              word_type<MessageMatch::Segment>({"syn", "data", "ack", "fin", "reset"}),
              {.name = "segment", .help = "The kind of TCP segment. An `ack` is one without data"}),
          key(&MessageMatch::contains, text_type(),
              {.name = "contains",
               .help = "Text in the frame's data, or in a controller's message"}),
      },
      check_match};
  return section_type(keys);
}

ValueType<Ordinals> ordinals_type() {
  return {[](const Value& value, ReadContext&) {
            const std::string_view text = value.node().text;
            const std::size_t dots = text.find("..");
            const std::uint64_t first = parse_whole(text.substr(0, dots)).value_or(0);
            const std::uint64_t last =
                parse_whole(text.substr(dots == std::string_view::npos ? 0 : dots + 2)).value_or(0);
            if (first < 1 || last < first || last > most_events) {
              value.refuse("a number from 1, or a range such as 2..4");
            }
            return Ordinals{static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(last)};
          },
          [](Ordinals nth) {
            return nth.first == nth.last ? plain_node(nth.first)
                                         : plain_node(fmt::format("{}..{}", nth.first, nth.last));
          },
          any_of_schema({count_type(1, most_events).schema,
                         {{"type", "string"}, {"pattern", R"(^\d+\.\.\d+$)"}}})};
}

ValueType<AgentId> one_robot_type() {
  return {[](const Value& value, ReadContext& context) {
            const Scenario& scenario = context.scenario;
            const AgentRange agents =
                read_agent_range(value, scenario.agent_count(), scenario.names());
            if (agents.first != agents.last || !scenario.is_robot(agents.first)) {
              value.refuse("one robot, by its name or its number");
            }
            return agents.first;
          },
          plain_node<AgentId>,
          {{"type", Json::array({"integer", "string"})}}};
}

ValueType<Time> delay_type() {
  return {[](const Value& value, ReadContext& context) {
            const std::optional<Duration> time = read_time(value, context.scenario, limits::steps);
            if (!time) {
              value.refuse("a time with its unit, as in 250ms");
            }
            return time->time.value();
          },
          [](Time time) { return plain_node(time == Time{} ? "0s" : time_text(time)); },
          {{"type", "string"}, {"pattern", "[a-z]$"}}};
}

void check_cue(const Value& value, Cue& cue, ReadContext& context) {
  require_robots(value, context.scenario);
  if (std::ranges::count(
          std::array{!cue.prints.empty(), cue.sends.has_value(), cue.disk_call.has_value()},
          true) != 1) {
    value.fail(R"(needs one of "prints", "sends" and "disk_call", as in {prints: "took o3"})");
  }
  Fields{value}.exclude("disk_call", "nth");
  if (cue.disk_call && !context.scenario.virtual_period) {
    value.find("disk_call")
        ->fail("needs virtual time, where Covey sees a program's calls; use `prints`");
  }
}

ValueType<Cue> cue_type() {
  static const Section<Cue> keys{
      {
          key(&Cue::agent, one_robot_type(),
              {.name = "agent", .help = "Who does it; by default a robot that the fault aims at"}),
          key(&Cue::prints, pattern_type(),
              {.name = "prints", .help = "A regular expression for a printed line"}),
          key(&Cue::sends, match_type(),
              {.name = "sends", .help = "A frame, with the keys of `match`"}),
          key(&Cue::disk_call, count_type(1, most_events),
              {.name = "disk_call",
               .help = "Just before the call of that number that changes or syncs the disk"}),
          key(&Cue::nth, count_type(1, most_events),
              {.name = "nth",
               .fallback = "1",
               .help = "Which of those lines or frames",
               .omit_default = true}),
          key(&Cue::after, delay_type(),
              {.name = "after",
               .fallback = "0s",
               .help = "How much later the fault begins",
               .omit_default = true}),
      },
      check_cue};
  return section_type(keys);
}

ScenarioKey<Fault> when_key(const KeyInfo& info) {
  ScenarioKey<Fault> when = key(&Fault::when, cue_type(), info);
  when.read = [read = when.read](const Value& value, Fault& fault, ReadContext& context) {
    read(value, fault, context);
    fault.step_length = context.scenario.step_length();
  };
  return when;
}

/// Without `when` it only sets `until`.
ScenarioKey<Fault> length_key(const KeyInfo& info) {
  ScenarioKey<Fault> length = key(&Fault::length, duration_type(1, limits::steps), info);
  length.read = [read = length.read](const Value& value, Fault& fault, ReadContext& context) {
    read(value, fault, context);
    const Duration given = fault.length.value();
    if (given.steps <= 0) {
      value.refuse("longer than 0");
    }
    if (!given.time && context.scenario.has_robots()) {
      warn_of_bare_steps(value, given.whole_steps(), context);
    }
    if (fault.when) {
      return;
    }
    if (fault.until.step != never) {
      value.fail(R"(and "until" both say when it ends; keep one)");
    }
    fault.length.reset();
    fault.step_length = given.time ? context.scenario.step_length() : fault.step_length;
    fault.until = given.time ? Trigger::at(fault.from.time(fault.step_length) + *given.time,
                                           fault.step_length)
                             : Trigger{fault.from.step + given.whole_steps(), fault.from.early};
  };
  return length;
}

} // namespace

std::vector<ScenarioKey<Fault>> event_keys(const FaultKind& kind) {
  std::vector<ScenarioKey<Fault>> keys;
  if (kind.hits_links()) {
    keys.push_back(key(&Fault::match, match_type(),
                       {.name = "match", .help = "Only the messages that are like this"}));
    keys.push_back(key(
        &Fault::nth, ordinals_type(),
        {.name = "nth", .help = "Only that one of them on each link, or a range such as 2..4"}));
  }
  keys.push_back(when_key({.name = "when", .help = "What a robot must do for it to begin"}));
  keys.push_back(length_key({.name = "for", .help = "How long it lasts"}));
  return keys;
}

} // namespace covey
