#include "model/networks/network_kind.hpp"

#include "util/invariant.hpp"

namespace covey {

#define COVEY_NETWORK_KIND(name) std::unique_ptr<NetworkKind> make_##name##_network();
#include "model/networks/network_kind_list.inc"
#undef COVEY_NETWORK_KIND

NetworkSetting NetworkKind::declare(NetworkKey key) {
  invariant(keys_.size() < limits::network_settings, "a kind's keys fit limits::network_settings");
  if (key.type == NetworkKey::Type::word) {
    key.high = static_cast<double>(key.words.size() - 1);
  }
  keys_.push_back(std::move(key));
  return {keys_.size() - 1};
}

const std::vector<const NetworkKind*>& network_kinds() {
  static std::vector<std::unique_ptr<NetworkKind>> owned;
  static const std::vector<const NetworkKind*> kinds = [] {
    std::vector<const NetworkKind*> all;
    const auto add = [&](std::string_view name, std::unique_ptr<NetworkKind> kind) {
      kind->name_ = name;
      all.push_back(owned.emplace_back(std::move(kind)).get());
    };
#define COVEY_NETWORK_KIND(name) add(#name, make_##name##_network());
#include "model/networks/network_kind_list.inc"
#undef COVEY_NETWORK_KIND
    return all;
  }();
  return kinds;
}

} // namespace covey
