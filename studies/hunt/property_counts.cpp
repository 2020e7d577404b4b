#include "studies/hunt/property_counts.hpp"

#include "config/keys/goal.hpp"
#include "model/world/digest.hpp"
#include <algorithm>
#include <map>

namespace covey {

Json json_of(const PropertyTally& tally) {
  return json_object("name", tally.name, "held", tally.held, "broke", tally.broke, "unreached",
                     tally.unreached);
}

void PropertyCounts::count(const std::string& name, bool is_goal, std::uint64_t held,
                           std::uint64_t broke) {
  const std::uint64_t hash = mix_text(0, name);
  auto* entry = std::ranges::find(entries_.data(), entries_.data() + size_, hash, &Entry::hash);
  if (entry == entries_.data() + size_) {
    if (is_full()) {
      return;
    }
    entries_.at(size_++) = {name, hash, is_goal};
  }
  entry->held += held;
  entry->broke += broke;
}

void PropertyCounts::add(const World& world) {
  const Verdict& verdict = world.verdict();
  passed_ += is_success(verdict.outcome) ? 1 : 0;
  if (verdict.violation && verdict.violation->property.empty()) {
    count(verdict.violation->expectation, false, 0, 1);
  }
  for (const Property& one :
       world.programs() != nullptr ? world.programs()->properties() : std::span<const Property>{}) {
    count(one.name, one.is_goal, one.state == Property::State::held ? 1 : 0,
          one.state == Property::State::broke ? 1 : 0);
  }
}

void PropertyCounts::add(const PropertyCounts& other) {
  passed_ += other.passed_;
  for (const Entry& entry : std::span{other.entries_}.first(other.size_)) {
    count(entry.name.str(), entry.is_goal, entry.held, entry.broke);
  }
}

// An expectation that is no `Property` has held in each run that passed.
std::vector<PropertyTally> PropertyCounts::tallies(const Scenario& scenario,
                                                   std::uint64_t runs) const {
  std::map<std::string, PropertyTally> all;
  for (const std::string& key : expectation_names(scenario)) {
    all[key.substr(key.find('.') + 1)].held = passed_;
  }
  if (!scenario.probes.empty()) {
    all["probes"].held = passed_;
  }
  for (const PropertyChecker own{scenario}; const Property& property : own.properties()) {
    all.erase(property.expectation);
    all[property.name].is_goal = property.is_goal;
  }
  for (const Entry& entry : std::span{entries_}.first(size_)) {
    PropertyTally& tally = all[entry.name.str()];
    tally.is_goal = entry.is_goal;
    tally.name = entry.name.str();
    tally.held = tally.is_quoted() ? entry.held : passed_;
    tally.broke = entry.broke;
  }
  std::vector<PropertyTally> list;
  for (auto& [name, tally] : all) {
    tally.name = name;
    tally.unreached = runs - std::min(runs, tally.held + tally.broke);
    list.push_back(std::move(tally));
  }
  return list;
}

} // namespace covey
