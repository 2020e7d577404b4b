#include "model/faults/fault_kind.hpp"

#include <algorithm>
#include <stdexcept>

#include <fmt/core.h>

namespace covey {

#define COVEY_FAULT_KIND(name, number) std::unique_ptr<FaultKind> make_##name##_kind();
#include "model/faults/fault_kind_list.inc"
#undef COVEY_FAULT_KIND

namespace {

struct ListedKind {
  std::string_view name;
  std::uint8_t number;
  std::unique_ptr<FaultKind> (*make)();
};

constexpr std::array listed_kinds{
#define COVEY_FAULT_KIND(name, number) ListedKind{#name, number, make_##name##_kind},
#include "model/faults/fault_kind_list.inc"
#undef COVEY_FAULT_KIND
};

static_assert(listed_kinds.size() <= limits::fault_kinds);
static_assert(std::ranges::all_of(listed_kinds,
                                  [](const ListedKind& kind) {
                                    return kind.number > 0 &&
                                           kind.number + static_cast<int>(Purpose::fault) < 256 &&
                                           std::ranges::count(listed_kinds, kind.number,
                                                              &ListedKind::number) == 1;
                                  }),
              "each fault kind needs a number of its own, from 1 to 223");

} // namespace

Fault FaultKind::make() const {
  Fault fault{.kind = this};
  std::ranges::transform(keys_, fault.settings.begin(), &FaultKey::fallback);
  return fault;
}

std::vector<NetworkRef> FaultKind::networks_in(const Scenario& scenario) const {
  std::vector<NetworkRef> networks;
  for (const NetworkSpec& network : scenario.networks) {
    if (suits(scenario, network)) {
      networks.push_back({network.id, network.name});
    }
  }
  return networks;
}

FaultSetting FaultKind::declare(FaultKey key) {
  if (keys_.size() == limits::fault_settings) {
    throw std::logic_error(
        fmt::format("no room for the key {}; raise limits::fault_settings", key.name));
  }
  if (key.type == FaultKey::Type::chance || key.type == FaultKey::Type::word) {
    key.low = 0;
    key.high = key.words.empty() ? 1 : static_cast<double>(key.words.size() - 1);
  } else if (key.type == FaultKey::Type::whole || key.type == FaultKey::Type::feature) {
    key.low = std::max(key.low, 0.0);
    key.high = std::min<double>(key.high, std::numeric_limits<std::uint32_t>::max());
  }
  keys_.push_back(std::move(key));
  return {keys_.size() - 1};
}

const std::vector<const FaultKind*>& fault_kinds() {
  static std::vector<std::unique_ptr<FaultKind>> owned;
  static const std::vector<const FaultKind*> kinds = [] {
    std::vector<const FaultKind*> all;
    for (const ListedKind& entry : listed_kinds) {
      FaultKind& kind = *owned.emplace_back(entry.make());
      kind.name_ = entry.name;
      kind.number_ = entry.number;
      kind.order_ = all.size();
      all.push_back(&kind);
    }
    return all;
  }();
  return kinds;
}

} // namespace covey
