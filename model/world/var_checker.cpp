#include "model/world/var_checker.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/vars.hpp"
#include "model/world/swarm_functions.hpp"
#include "util/text.hpp"

namespace covey {

namespace {

Verdict violation_at(Step step, std::string expectation, std::vector<AgentId> agents,
                     std::string_view what, const std::string& var = "") {
  const AgentId first = agents.empty() ? 0 : agents.front();
  return {Outcome::violation, fmt::format("at step {} {}", step, what),
          Violation{.expectation = std::move(expectation),
                    .agent = first,
                    .step = step,
                    .agents = std::move(agents),
                    .var = var}};
}

/// One var at one step.
class VarAtStep {
public:
  VarAtStep(const std::string& name, const Snapshot& snapshot, const Scenario& scenario)
      : name_(name), snapshot_(snapshot), scenario_(scenario) {}

  std::optional<Verdict> check_values(const VarRules& rules,
                                      std::vector<std::optional<Param>>& before) const {
    const bool about_changes = rules.never_falls || rules.never_rises;
    before.resize(about_changes ? snapshot_.size() : 0);
    for (std::size_t i = 0; i < snapshot_.vars.size() && (about_changes || rules.within); ++i) {
      const Param* value = value_of(i);
      if (value == nullptr) {
        continue;
      }
      const auto last = about_changes ? std::exchange(before[i], *value) : std::nullopt;
      if (std::optional<Verdict> verdict = check_value(rules, i, *value, last)) {
        return verdict;
      }
    }
    return std::nullopt;
  }

  std::optional<Verdict> check_unique() const {
    std::map<std::string, AgentId> owners;
    for (std::size_t i = 0; i < snapshot_.vars.size(); ++i) {
      if (value_of(i) == nullptr || snapshot_.status[i] != Status::running) {
        continue;
      }
      if (const auto [owner, fresh] = owners.emplace(json_of(*value_of(i)), id_of(i)); !fresh) {
        return broken("unique", {owner->second, id_of(i)},
                      fmt::format("{} both have {} {}",
                                  scenario_.names().text(
                                      {{owner->second, owner->second}, {id_of(i), id_of(i)}}),
                                  label(), shown(value_of(i))));
      }
    }
    return std::nullopt;
  }

  std::optional<Verdict> check_agreement() const {
    std::optional<std::size_t> first;
    for (std::size_t i = 0; i < snapshot_.size(); ++i) {
      if (!snapshot_.up(i)) {
        continue;
      }
      first = first.value_or(i);
      if (value_of(i) == nullptr) {
        return broken(
            "agree_by", {id_of(i)},
            fmt::format("the agents should agree on {}, but {} has none", label(), who(i)));
      }
      if (*value_of(i) != *value_of(*first)) {
        return broken("agree_by", {id_of(*first), id_of(i)},
                      fmt::format("the agents should agree on {}, but {} has {} and {} has {}",
                                  label(), who(*first), shown(value_of(*first)), who(i),
                                  shown(value_of(i))));
      }
    }
    return first ? std::nullopt
                 : std::optional{broken("agree_by", {}, "no agent is up to agree on " + label())};
  }

private:
  static AgentId id_of(std::size_t i) { return static_cast<AgentId>(i + 1); }
  std::string who(std::size_t i) const { return scenario_.names().text(id_of(i)); }
  static std::string shown(const Param* value) { return printable(json_of(*value), 120); }
  std::string label() const { return printable(name_, 120); }
  const Param* value_of(std::size_t i) const { return find_var(snapshot_.vars_of(i), name_); }

  std::optional<Verdict> check_value(const VarRules& rules, std::size_t i, const Param& value,
                                     const std::optional<Param>& before) const {
    const auto blame = [&](std::string_view rule, const std::string& what) {
      return broken(rule, {id_of(i)}, fmt::format("{}'s {} {}", who(i), label(), what));
    };
    const std::optional<long double> now = number_of(value);
    if (!now) {
      const char* about_changes = rules.never_falls ? "never_falls" : "never_rises";
      return blame(rules.within ? "within" : about_changes,
                   fmt::format("is {}, which is no finite number", shown(&value)));
    }
    if (rules.within && (*now < rules.within->low || *now > rules.within->high)) {
      return blame("within", fmt::format("is {}, outside [{}, {}]", shown(&value),
                                         rules.within->low, rules.within->high));
    }
    if (before && (*now < number_of(*before) ? rules.never_falls
                                             : rules.never_rises && *now > number_of(*before))) {
      const bool fell = *now < number_of(*before);
      return blame(
          fell ? "never_falls" : "never_rises",
          fmt::format("{} from {} to {}", fell ? "fell" : "rose", shown(&*before), shown(&value)));
    }
    return std::nullopt;
  }

  Verdict broken(std::string_view rule, std::vector<AgentId> agents, std::string_view what) const {
    return violation_at(snapshot_.step, fmt::format("vars.{}.{}", name_, rule), std::move(agents),
                        what, name_);
  }

  const std::string& name_;
  const Snapshot& snapshot_;
  const Scenario& scenario_;
};

std::optional<Verdict> check_invariant(const char* key, const SwarmFunction& invariant,
                                       const Snapshot& snapshot) {
  std::optional<Complaint> complaint =
      invariant.empty() ? std::nullopt : call_invariant(invariant, snapshot);
  if (!complaint) {
    return std::nullopt;
  }
  std::erase_if(complaint->agents, [&](AgentId id) { return id < 1 || id > snapshot.size(); });
  return violation_at(
      snapshot.step, key, complaint->agents,
      fmt::format("{} does not hold: {}", invariant.name, printable(complaint->reason, 400)));
}

} // namespace

void VarChecker::restart() {
  for (std::vector<std::optional<Param>>& values : before_) {
    values.clear();
  }
}

void VarChecker::forget(AgentId id) {
  for (std::vector<std::optional<Param>>& values : before_) {
    if (!values.empty()) {
      values[id - 1].reset();
    }
  }
}

std::optional<Verdict> VarChecker::check(const Snapshot& snapshot) {
  auto before = before_.begin();
  for (const auto& [name, rules] : expect_.vars) {
    const VarAtStep var{name, snapshot, scenario_};
    std::optional<Verdict> verdict = var.check_values(rules, *before++);
    verdict = !verdict && rules.unique ? var.check_unique() : verdict;
    verdict = !verdict && rules.agree_by == snapshot.step ? var.check_agreement() : verdict;
    if (verdict) {
      return verdict;
    }
  }
  return check_invariant("always", expect_.always, snapshot);
}

std::optional<Verdict> VarChecker::check_end(const Snapshot& snapshot) const {
  for (const auto& [name, rules] : expect_.vars) {
    if (rules.agree_by > snapshot.step) {
      if (std::optional<Verdict> verdict = VarAtStep{name, snapshot, scenario_}.check_agreement()) {
        return verdict;
      }
    }
  }
  return check_invariant("at_end", expect_.at_end, snapshot);
}

} // namespace covey
