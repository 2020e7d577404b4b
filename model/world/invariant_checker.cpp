#include "model/world/invariant_checker.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace covey {
namespace {

std::string state_name(const Snapshot& snapshot, std::size_t feature) {
  return snapshot.features == 1 ? "state" : fmt::format("state for feature {}", feature);
}

} // namespace

std::optional<std::uint32_t> unsettled_feature(const Scenario& scenario,
                                               std::span<const double> state) {
  for (std::uint32_t feature = 0; feature < state.size(); ++feature) {
    if (!is_settled(state[feature], scenario.features[feature].value, scenario.goal.epsilon)) {
      return feature;
    }
  }
  return std::nullopt;
}

InvariantChecker::InvariantChecker(const Scenario& scenario, const Outages& outages)
    : scenario_(scenario), outages_(outages), vars_(scenario), epsilon_(scenario.goal.epsilon),
      allowed_(scenario.expect.state_within.value_or(
          Interval{std::numeric_limits<double>::lowest(), std::numeric_limits<double>::max()})) {}

void InvariantChecker::restart() {
  deadline_ = 0;
  before_.clear();
  vars_.restart();
  suspicious_ = agreed_once_ = false;
}

void InvariantChecker::forget_state(AgentId id) {
  const std::size_t features = scenario_.features.size();
  if (!before_.empty()) {
    std::fill_n(&before_[(id - 1) * features], features, std::numeric_limits<double>::quiet_NaN());
  }
}

std::optional<Verdict> InvariantChecker::check(const Snapshot& snapshot, bool last) {
  if (suspicious_) {
    suspicious_ = false;
    if (std::optional<Verdict> verdict = check_states(snapshot)) {
      return verdict;
    }
  }
  if (scenario_.expect.about_changes()) {
    if (std::optional<Verdict> verdict = check_changes(snapshot)) {
      return verdict;
    }
  }
  if (std::optional<Verdict> verdict = vars_.has_rules() ? vars_.check(snapshot) : std::nullopt) {
    return verdict;
  }
  std::optional<Verdict> verdict =
      check_goal(snapshot, last || snapshot.step >= scenario_.max_steps);
  return verdict && is_success(verdict->outcome) ? vars_.check_end(snapshot).value_or(*verdict)
                                                 : verdict;
}

std::optional<Verdict> InvariantChecker::check_goal(const Snapshot& snapshot, bool last) {
  const std::optional<Unsettled> unsettled = find_unsettled(snapshot);
  agreed_once_ = agreed_once_ || !unsettled;
  if (!unsettled && scenario_.goal.consensus) {
    return Verdict{Outcome::consensus};
  }
  const std::optional<Step> deadline = scenario_.expect.consensus_by;
  if (unsettled && deadline && !agreed_once_ &&
      (snapshot.step >= *deadline || (last && !scenario_.goal.consensus))) {
    const double value =
        unsettled->agent == 0 ? 0 : snapshot.state(unsettled->agent - 1)[unsettled->feature];
    return Verdict{Outcome::violation,
                   fmt::format("expected consensus by step {}, but at step {} {}", *deadline,
                               snapshot.step, describe(snapshot, *unsettled)),
                   Violation{"consensus_by", unsettled->agent, unsettled->feature, value}};
  }
  if (!last) {
    const bool due = deadline && !agreed_once_;
    deadline_ = scenario_.expect.about_changes() || vars_.has_rules()
                    ? snapshot.step + 1
                    : std::min(scenario_.max_steps, due ? *deadline : never);
    watched_ = {0, std::numeric_limits<double>::quiet_NaN()};
    if ((due || scenario_.goal.consensus) && unsettled->agent != 0 &&
        snapshot.up(unsettled->agent - 1)) {
      watched_ = {(unsettled->agent - 1) * snapshot.features + unsettled->feature,
                  scenario_.features[unsettled->feature].value};
    }
    return std::nullopt;
  }
  if (unsettled && scenario_.goal.consensus) {
    return Verdict{Outcome::step_limit, fmt::format("no consensus within max_steps: at step {} {}",
                                                    snapshot.step, describe(snapshot, *unsettled))};
  }
  return Verdict{Outcome::completed};
}

std::optional<Verdict> InvariantChecker::check_states(const Snapshot& snapshot) const {
  const std::optional<Interval>& within = scenario_.expect.state_within;
  for (std::size_t place = 0; place < snapshot.states.size(); ++place) {
    const double value = snapshot.states[place];
    const bool outside = within && (value < within->low || value > within->high);
    if (std::isfinite(value) && !outside) {
      continue;
    }
    Violation violation{"finite", static_cast<AgentId>(place / snapshot.features + 1),
                        static_cast<std::uint32_t>(place % snapshot.features), value};
    std::string complaint = "which is not finite";
    if (std::isfinite(value) && within) {
      violation.expectation = "state_within";
      complaint = fmt::format("outside [{}, {}]", within->low, within->high);
    }
    return Verdict{Outcome::violation,
                   fmt::format("at step {} {}'s {} is {}, {}", snapshot.step,
                               scenario_.names().text(violation.agent),
                               state_name(snapshot, violation.feature),
                               std::isnan(value) ? std::abs(value) : value, complaint),
                   violation};
  }
  return std::nullopt;
}

std::optional<Verdict> InvariantChecker::check_changes(const Snapshot& snapshot) {
  const Expectations& expect = scenario_.expect;
  for (std::size_t place = 0; place < before_.size(); ++place) {
    const double before = before_[place];
    const double now = snapshot.states[place];
    if (now == before) {
      continue;
    }
    const std::size_t i = place / snapshot.features;
    const auto feature = static_cast<std::uint32_t>(place % snapshot.features);
    const auto broken = [&](const char* expectation, std::string_view verb) {
      return Verdict{Outcome::violation,
                     fmt::format("at step {} {}'s {} {} from {} to {}", snapshot.step,
                                 scenario_.names().text(snapshot.peer(i).id),
                                 state_name(snapshot, feature), verb, before, now),
                     Violation{expectation, snapshot.peer(i).id, feature, now}};
    };
    if (expect.never_falls && now < before) {
      return broken("never_falls", "fell");
    }
    if (expect.never_rises && now > before) {
      return broken("never_rises", "rose");
    }
    if (expect.stays_settled && !is_settled(now, scenario_.features[feature].value, epsilon_) &&
        !unsettled_feature(scenario_, {&before_[i * snapshot.features], snapshot.features})) {
      return broken("stays_settled", "came unsettled, going");
    }
  }
  before_ = snapshot.states;
  return std::nullopt;
}

std::optional<InvariantChecker::Unsettled>
InvariantChecker::find_unsettled(const Snapshot& snapshot) const {
  bool anyone_left = false;
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (outages_.gone(i)) {
      continue;
    }
    anyone_left = true;
    const std::optional<std::uint32_t> feature = unsettled_feature(scenario_, snapshot.state(i));
    if (feature || !snapshot.up(i)) {
      return Unsettled{snapshot.peer(i).id, feature.value_or(0)};
    }
  }
  return anyone_left ? std::nullopt : std::optional{Unsettled{}};
}

std::string InvariantChecker::describe(const Snapshot& snapshot, Unsettled unsettled) const {
  if (unsettled.agent == 0) {
    return "every agent is down for good";
  }
  if (!snapshot.up(unsettled.agent - 1)) {
    return fmt::format("{} is down and due back", scenario_.names().text(unsettled.agent));
  }
  return fmt::format(
      "{}'s {} is {}, not within {} of {}{}", scenario_.names().text(unsettled.agent),
      state_name(snapshot, unsettled.feature),
      snapshot.state(unsettled.agent - 1)[unsettled.feature], scenario_.goal.epsilon,
      scenario_.features[unsettled.feature].value,
      snapshot.status[unsettled.agent - 1] == Status::paused ? ", and it is paused" : "");
}

} // namespace covey
