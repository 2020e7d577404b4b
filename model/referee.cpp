#include "model/referee.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace covey {
namespace {

std::string state_name(const Frame& frame, std::size_t feature) {
  return frame.features == 1 ? "state" : fmt::format("state for feature {}", feature);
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

Referee::Referee(const Scenario& scenario, const Outages& outages)
    : scenario_(scenario), outages_(outages), epsilon_(scenario.goal.epsilon),
      allowed_(scenario.expect.state_within.value_or(
          Interval{std::numeric_limits<double>::lowest(), std::numeric_limits<double>::max()})) {}

void Referee::restart() {
  deadline_ = 0;
  before_.clear();
  suspicious_ = agreed_once_ = false;
}

void Referee::excuse(AgentId id) {
  const std::size_t features = scenario_.features.size();
  if (!before_.empty()) {
    std::fill_n(&before_[(id - 1) * features], features, std::numeric_limits<double>::quiet_NaN());
  }
}

std::optional<Verdict> Referee::judge(const Frame& frame) {
  if (std::exchange(suspicious_, false)) {
    if (std::optional<Verdict> verdict = check_states(frame)) {
      return verdict;
    }
  }
  if (scenario_.expect.about_changes()) {
    if (std::optional<Verdict> verdict = check_changes(frame)) {
      return verdict;
    }
  }
  const std::optional<Holdout> holdout = find_holdout(frame);
  agreed_once_ = agreed_once_ || !holdout;
  if (!holdout && scenario_.goal.consensus) {
    return Verdict{Outcome::consensus};
  }
  const bool last = frame.step >= scenario_.max_steps;
  const std::optional<Step> deadline = scenario_.expect.consensus_by;
  if (holdout && deadline && !agreed_once_ &&
      (frame.step >= *deadline || (last && !scenario_.goal.consensus))) {
    const double value =
        holdout->agent == 0 ? 0 : frame.state(holdout->agent - 1)[holdout->feature];
    return Verdict{Outcome::violation,
                   fmt::format("expected consensus by step {}, but at step {} {}", *deadline,
                               frame.step, describe(frame, *holdout)),
                   Violation{"consensus_by", holdout->agent, holdout->feature, value}};
  }
  if (!last) {
    const bool due = deadline && !agreed_once_;
    deadline_ = scenario_.expect.about_changes()
                    ? frame.step + 1
                    : std::min(scenario_.max_steps, due ? *deadline : never);
    watched_ = {0, std::numeric_limits<double>::quiet_NaN()};
    if ((due || scenario_.goal.consensus) && holdout->agent != 0 && frame.up(holdout->agent - 1)) {
      watched_ = {(holdout->agent - 1) * frame.features + holdout->feature,
                  scenario_.features[holdout->feature].value};
    }
    return std::nullopt;
  }
  if (holdout && scenario_.goal.consensus) {
    return Verdict{Outcome::step_limit, fmt::format("no consensus within max_steps: at step {} {}",
                                                    frame.step, describe(frame, *holdout))};
  }
  return Verdict{Outcome::completed};
}

std::optional<Verdict> Referee::check_states(const Frame& frame) const {
  const std::optional<Interval>& within = scenario_.expect.state_within;
  for (std::size_t place = 0; place < frame.states.size(); ++place) {
    const double value = frame.states[place];
    const bool outside = within && (value < within->low || value > within->high);
    if (std::isfinite(value) && !outside) {
      continue;
    }
    Violation violation{"finite", static_cast<AgentId>(place / frame.features + 1),
                        static_cast<std::uint32_t>(place % frame.features), value};
    std::string complaint = "which is not finite";
    if (std::isfinite(value) && within) {
      violation.expectation = "state_within";
      complaint = fmt::format("outside [{}, {}]", within->low, within->high);
    }
    return Verdict{Outcome::violation,
                   fmt::format("at step {} agent {}'s {} is {}, {}", frame.step, violation.agent,
                               state_name(frame, violation.feature),
                               std::isnan(value) ? std::abs(value) : value, complaint),
                   violation};
  }
  return std::nullopt;
}

std::optional<Verdict> Referee::check_changes(const Frame& frame) {
  const Expectations& expect = scenario_.expect;
  for (std::size_t place = 0; place < before_.size(); ++place) {
    const double before = before_[place];
    const double now = frame.states[place];
    if (now == before) {
      continue;
    }
    const std::size_t i = place / frame.features;
    const auto feature = static_cast<std::uint32_t>(place % frame.features);
    const auto broken = [&](const char* expectation, std::string_view verb) {
      return Verdict{Outcome::violation,
                     fmt::format("at step {} agent {}'s {} {} from {} to {}", frame.step, i + 1,
                                 state_name(frame, feature), verb, before, now),
                     Violation{expectation, frame.peer(i).id, feature, now}};
    };
    if (expect.never_falls && now < before) {
      return broken("never_falls", "fell");
    }
    if (expect.never_rises && now > before) {
      return broken("never_rises", "rose");
    }
    if (expect.stays_settled && !is_settled(now, scenario_.features[feature].value, epsilon_) &&
        !unsettled_feature(scenario_, {&before_[i * frame.features], frame.features})) {
      return broken("stays_settled", "came unsettled, going");
    }
  }
  before_ = frame.states;
  return std::nullopt;
}

std::optional<Referee::Holdout> Referee::find_holdout(const Frame& frame) const {
  bool anyone_left = false;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    if (outages_.gone(i)) {
      continue;
    }
    anyone_left = true;
    const std::optional<std::uint32_t> feature = unsettled_feature(scenario_, frame.state(i));
    if (feature || !frame.up(i)) {
      return Holdout{frame.peer(i).id, feature.value_or(0)};
    }
  }
  return anyone_left ? std::nullopt : std::optional{Holdout{}};
}

std::string Referee::describe(const Frame& frame, Holdout holdout) const {
  if (holdout.agent == 0) {
    return "every agent is down for good";
  }
  if (!frame.up(holdout.agent - 1)) {
    return fmt::format("agent {} is down and due back", holdout.agent);
  }
  return fmt::format("agent {}'s {} is {}, not within {} of {}{}", holdout.agent,
                     state_name(frame, holdout.feature),
                     frame.state(holdout.agent - 1)[holdout.feature], scenario_.goal.epsilon,
                     scenario_.features[holdout.feature].value,
                     frame.status[holdout.agent - 1] == Status::paused ? ", and it is paused" : "");
}

} // namespace covey
