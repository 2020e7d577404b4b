#pragma once

#include <algorithm>
#include <map>

#include <sys/sysmacros.h>
#include <sys/types.h>

namespace covey {

/// The numbers of a robot's file systems as its programs know them. The kernel gives each robot
/// others, and a program from a snapshot remembers those that it had then.
class DeviceNumbers {
public:
  dev_t shown(dev_t real) {
    const auto [entry, is_new] = shown_.try_emplace(real, real);
    const auto is_taken = [&, own = entry](const auto& other) {
      return other.first != real && other.second == own->second;
    };
    while (is_new && std::ranges::any_of(shown_, is_taken)) {
      entry->second += makedev(0, 1 << 16);
    }
    return entry->second;
  }

  void show_as(dev_t real, dev_t shown) { shown_[real] = shown; }
  std::size_t size() const { return shown_.size(); }

private:
  std::map<dev_t, dev_t> shown_;
};

} // namespace covey
