#include "config/keys/clock.hpp"

#include <ctime>

#include "config/keys/agents.hpp"
#include "config/keys/services.hpp"
#include "config/keys/value_types.hpp"
#include "util/durations.hpp"
#include "util/numbers.hpp"

namespace covey {
namespace {

ValueType<std::chrono::milliseconds> period_type() {
  return {
      [](const Value& value, ReadContext&) {
        const auto time = parse_duration(value.node().text);
        if (!time || parse_number(value.node().text)) {
          value.refuse("a time with its unit, from 1ms to a day, as in 100ms or 2s");
        }
        return *time;
      },
      [](std::chrono::milliseconds time) { return plain_node(fmt::format("{}ms", time.count())); },
      {{"type", "string"}, {"pattern", "[a-z]$"}}};
}

ValueType<std::chrono::seconds> date_type() {
  return {
      [](const Value& value, ReadContext&) {
        for (const char* form :
             {"%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S"}) {
          std::tm parts{};
          const char* rest = strptime(value.node().text.c_str(), form, &parts);
          const int day = parts.tm_mday;
          const std::time_t date = timegm(&parts); // It would make March of 30 February.
          if (rest != nullptr && *rest == 0 && parts.tm_mday == day && parts.tm_year > 70 &&
              parts.tm_year < 195) {
            return std::chrono::seconds{date};
          }
        }
        value.refuse("a date in UTC from 1971 to 2094, as in 2027-03-01 or 2027-03-01T12:00:00");
      },
      [](std::chrono::seconds date) {
        const std::time_t seconds = date.count();
        std::tm parts{};
        std::array<char, 32> text{};
        std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
        return text_node(text.data());
      },
      {{"type", "string"}}};
}

void need_one_clock(const Value& value, Scenario& scenario, ReadContext& /*context*/) {
  Fields{value}.exclude("realtime", "virtual");
  if (!scenario.virtual_period && !scenario.period && scenario.first_date) {
    scenario.virtual_period = std::chrono::milliseconds{100};
  }
  if (!scenario.virtual_period) {
    Fields{value}.need("realtime", "100ms");
  }
}

} // namespace

const Section<Scenario>& clock_keys() {
  static const Section<Scenario> keys{
      {
          key(&Scenario::period, period_type(),
              {.name = "realtime",
               .help = "The length of a step, by the wall clock",
               .replaces = {"virtual"}}),
          key(&Scenario::virtual_period, period_type(),
              {.name = "virtual",
               .help = "The time that a step stands for, in lock-step",
               .replaces = {"realtime"}}),
          key(&Scenario::first_date, date_type(),
              {.name = "date",
               .help = "The date that robots have at the start of a run in virtual time; by "
                       "default 2025-01-01"}),
      },
      need_one_clock};
  return keys;
}

ScenarioKey<Scenario> clock_key(const KeyInfo& info) {
  Json timed = clock_keys().schema();
  timed.update({{"type", "object"},
                {"minProperties", 1},
                {"not", json_object("required", Json::array({"realtime", "virtual"}))}});
  return {info, any_of_schema({{{"const", "lockstep"}}, timed}),
          [](const Value& value, Scenario& scenario, ReadContext& context) {
            if (value.is_map()) {
              clock_keys().read(value, scenario, context);
            } else if (value.node().text != "lockstep") {
              value.refuse("lockstep, or a period, as in {realtime: 100ms}");
            }
          },
          [](const Scenario& scenario) {
            return scenario.step_length() != Time{} ? clock_keys().write(scenario)
                                                    : plain_node("lockstep");
          }};
}

void choose_clock_for_programs(const Value& top, Scenario& scenario, ReadContext& /*context*/) {
  const Node* radio = top.node().find("radio");
  const Node* enforce = radio == nullptr ? nullptr : radio->find("enforce");
  const bool in_kernel = enforce != nullptr && enforce->text == "kernel";
  const std::optional<Value> agents = top.find("agents");
  if (!in_kernel && !top.find("compose") &&
      !(agents && std::ranges::any_of(group_values(*agents), has_program_keys))) {
    return;
  }
  const std::optional<Value> clock = top.find("clock");
  if (!clock) {
    (in_kernel ? scenario.period : scenario.virtual_period) = std::chrono::milliseconds{100};
  } else if (in_kernel && !clock->find("realtime")) {
    clock->fail("must be real time under radio.enforce: kernel; write {realtime: 100ms}");
  } else if (!clock->is_map()) {
    clock->refuse("the length of a step for a group with a `command`, as in {virtual: 100ms} or "
                  "{realtime: 100ms}");
  }
}

void choose_clock_for_seconds(const Value& top, Scenario& scenario, ReadContext& context) {
  const std::optional<Value> radio = top.find("radio");
  if (scenario.step_length() == Time{} && !top.find("clock") &&
      (!context.mobilities.empty() || top.find("networks") || (radio && radio->find("channel")))) {
    scenario.virtual_period = std::chrono::seconds{1};
    context.remarks.notes.emplace_back(
        "a step stands for 1 s; for another length, write clock: {virtual: 100ms}");
  }
}

} // namespace covey
