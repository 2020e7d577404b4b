#include "model/world/property_checker.hpp"

#include "util/durations.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>

namespace covey {

PropertyChecker::PropertyChecker(const Scenario& scenario) : scenario_(scenario) {
  const auto add = [&](const std::string& key, const std::string& patterns) {
    std::string name = fmt::format("{} '{}'", key, printable(patterns, 200));
    // Rules may differ only in their times, and are counted by their names.
    for (int twin = 2; std::ranges::count(properties_, name, &Property::name) > 0; ++twin) {
      name = fmt::format("{} ({}) '{}'", key, twin, printable(patterns, 200));
    }
    properties_.push_back({key, name, key == "sometimes" || key == "notices"});
  };
  for (const std::string& pattern : scenario.expect.at_most_once) {
    once_.push_back({Pattern{pattern}});
    add("at_most_once", pattern);
  }
  for (const LeadsTo& rule : scenario.expect.leads_to) {
    rules_.emplace_back(rule.cause, rule.effect, line_slack(scenario));
    add("leads_to", rule.cause + "' -> '" + rule.effect);
  }
  for (const Notice& rule : scenario.expect.notices) {
    notices_.emplace_back(scenario, rule, line_slack(scenario) > Time{} ? 1 : 0);
    add("notices", rule.lost);
  }
  for (const std::string& pattern : scenario.expect.sometimes) {
    goals_.emplace_back(pattern);
    add("sometimes", pattern);
  }
}

std::optional<Verdict> PropertyChecker::take_line(const ProgramEvent& line, Step step) {
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    const std::size_t index = place_of_notice(notices_.size()) + goal;
    if (properties_[index].state == Property::State::unreached && goals_[goal].is_in(line.text)) {
      hold(index, line);
    }
  }
  for (std::size_t notice = 0; notice < notices_.size(); ++notice) {
    notices_[notice].take_line(line);
    if (Property& property = properties_[place_of_notice(notice)];
        property.agent == 0 && notices_[notice].has_found()) {
      std::tie(property.agent, property.time) = std::tie(line.agent, line.time);
    }
  }
  for (std::size_t index = 0; index < once_.size(); ++index) {
    const std::optional<std::string> value = once_[index].pattern.value_in(line.text);
    if (!value) {
      continue;
    }
    if (const auto [known, is_first] = once_[index].first_lines.try_emplace(*value, line);
        !is_first) {
      const ProgramEvent& first = known->second;
      return break_at(
          index, step,
          fmt::format(
              "at {} {} printed {}, which may come at most once, though {} had printed {} at {}",
              moment_text(line.time), printer_of(line), excerpt(line.text), printer_of(first),
              first.text == line.text ? "it" : excerpt(first.text), moment_text(first.time)),
          *value, {first, line});
    }
    hold(index, line);
  }
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    if (const auto pair = rules_[rule].take(line)) {
      if (pair->second - pair->first.line.time > within(rule)) {
        return overdue(rule, pair->first, &line, step);
      }
      hold(place_of_rule(rule), line);
    }
  }
  return std::nullopt;
}

std::optional<Verdict> PropertyChecker::take_assertion(const SdkAssertion& assertion,
                                                       const ProgramEvent& event, Step step) {
  using enum SdkAssertion::Meaning;
  const auto [known, is_new] = assertions_.try_emplace(assertion.name, properties_.size());
  if (is_new) {
    const bool forbids = assertion.name.starts_with("unreachable");
    properties_.push_back({assertion_expectation, assertion.name, assertion.must_be_reached,
                           forbids ? Property::State::held : Property::State::unreached});
  }
  Property& property = properties_[known->second];
  if (assertion.meaning == held) {
    hold(known->second, event);
  } else if (assertion.meaning == missed && property.agent == 0) {
    std::tie(property.agent, property.time) = std::tie(event.agent, event.time);
  } else if (assertion.meaning == broke) {
    return break_at(known->second, step,
                    fmt::format("at {} {} {}", moment_text(event.time),
                                scenario_.names().text(event.agent), event.text),
                    "", {event});
  }
  return std::nullopt;
}

std::optional<Verdict> PropertyChecker::check_deadlines(const Snapshot& snapshot) {
  const Step step = snapshot.step;
  const Time now = time_of(step, scenario_.step_length()) - line_slack(scenario_);
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    if (const LinePairs::Cause* cause = rules_[rule].longest_waiting();
        cause != nullptr && now - cause->line.time > within(rule)) {
      return overdue(rule, *cause, nullptr, step);
    }
  }
  std::optional<Verdict> verdict;
  for (std::size_t notice = 0; notice < notices_.size() && !verdict; ++notice) {
    verdict = check_notice(notice, snapshot);
  }
  return verdict;
}

std::optional<Verdict> PropertyChecker::check_notice(std::size_t notice, const Snapshot& snapshot) {
  const Notice& rule = scenario_.expect.notices[notice];
  for (const auto& [line, peer, is_there] : notices_[notice].of_cut_off_peers(snapshot)) {
    if (is_there) {
      const std::string& nameless = notices_[notice].nameless_line();
      return break_at(
          place_of_notice(notice), snapshot.step,
          fmt::format("at {} {} had been cut off from {} for {} and had not noticed: no line that "
                      "matches {} followed its {} of {}{}",
                      moment_text(time_of(snapshot.step, scenario_.step_length())),
                      printer_of(line), scenario_.names().text(peer),
                      time_text(rule.within.length(scenario_.step_length())), excerpt(rule.lost),
                      excerpt(line.text), moment_text(line.time),
                      nameless.empty()
                          ? ""
                          : "; in " + excerpt(nameless) + ", the brackets hold no robot's name"),
          scenario_.names().host(peer), {line});
    }
    hold(place_of_notice(notice), line);
  }
  return std::nullopt;
}

std::optional<std::string> PropertyChecker::warning_of_notice(std::size_t notice) const {
  const Property& property = properties_[place_of_notice(notice)];
  if (const std::string& line = notices_[notice].nameless_line(); !line.empty()) {
    return fmt::format("the line {} names no robot, so {} cannot judge it; put a robot's name or "
                       "number in the brackets",
                       excerpt(line), property.name);
  }
  if (!notices_[notice].has_found()) {
    return fmt::format("{} had no lines to judge; check its `found`, and that `lost` does not "
                       "match the same lines",
                       property.name);
  }
  if (property.state == Property::State::unreached) {
    return fmt::format("{} was not tested, since no robot was cut off for that long from all that "
                       "could pass its news on; a hunt does that",
                       property.name);
  }
  return std::nullopt;
}

bool PropertyChecker::awaits_effects() const {
  return std::ranges::any_of(rules_, [](const LinePairs& rule) { return rule.waiting() > 0; });
}

std::vector<std::string> PropertyChecker::warnings(Time end) const {
  std::vector<std::string> texts;
  for (std::size_t index = 0; index < place_of_rule(rules_.size()); ++index) {
    const Property& property = properties_[index];
    const std::size_t rule = index - once_.size();
    const LinePairs::Cause* cause = index < once_.size() ? nullptr : rules_[rule].longest_waiting();
    const bool is_unreached = property.state == Property::State::unreached;
    if (index >= once_.size() && !rules_[rule].ambiguous_line().empty() &&
        scenario_.expect.leads_to[rule].cause != scenario_.expect.leads_to[rule].effect) {
      texts.push_back(fmt::format(
          "the line {} matches both sides of {}, so a repeated cause counts as its own effect",
          excerpt(rules_[rule].ambiguous_line()), property.name));
    } else if (cause != nullptr && (is_unreached || end - cause->line.time > within(rule) / 2)) {
      texts.push_back(fmt::format("at the end, {} was still waiting for the effect of {}, from {}; "
                                  "a longer run would judge it",
                                  property.name, excerpt(cause->line.text),
                                  moment_text(cause->line.time)));
    } else if (is_unreached) {
      texts.push_back(fmt::format("{} had no lines to judge; check its pattern", property.name));
    }
  }
  for (std::size_t notice = 0; notice < notices_.size(); ++notice) {
    if (std::optional<std::string> text = warning_of_notice(notice)) {
      texts.push_back(std::move(*text));
    }
  }
  return texts;
}

Time PropertyChecker::within(std::size_t rule) const {
  return scenario_.expect.leads_to[rule].within.length(scenario_.step_length());
}

void PropertyChecker::hold(std::size_t index, const ProgramEvent& event) {
  if (Property& property = properties_[index]; property.state == Property::State::unreached) {
    property.state = Property::State::held;
    std::tie(property.agent, property.time) = std::tie(event.agent, event.time);
  }
}

Verdict PropertyChecker::overdue(std::size_t rule, const LinePairs::Cause& cause,
                                 const ProgramEvent* late, Step step) {
  std::vector lines{cause.line};
  std::string reason = fmt::format(
      "at {} {} printed {}, and no line that matches {}{} followed within {}",
      moment_text(cause.line.time), printer_of(cause.line), excerpt(cause.line.text),
      excerpt(scenario_.expect.leads_to[rule].effect),
      cause.value.empty() ? "" : " for " + excerpt(cause.value), time_text(within(rule)));
  if (late != nullptr) {
    lines.push_back(*late);
    reason += fmt::format(" ({} printed {} at {})", printer_of(*late), excerpt(late->text),
                          moment_text(late->time));
  }
  return break_at(place_of_rule(rule), step, std::move(reason), cause.value, std::move(lines));
}

Verdict PropertyChecker::break_at(std::size_t index, Step step, std::string reason,
                                  std::string value, std::vector<ProgramEvent> lines) {
  Property& property = properties_[index];
  property.state = Property::State::broke;
  const auto [low, high] = std::minmax(lines.front().agent, lines.back().agent);
  return {Outcome::violation, std::move(reason),
          Violation{.expectation = property.expectation,
                    .agent = lines.back().agent,
                    .step = step,
                    .agents = low == high ? std::vector{low} : std::vector{low, high},
                    .property = property.name,
                    .bracketed = std::move(value),
                    .lines = lines}};
}

std::string PropertyChecker::printer_of(const ProgramEvent& line) const {
  return scenario_.program_name(line.agent, service_of(line.process));
}

} // namespace covey
