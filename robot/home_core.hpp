#pragma once

#include <optional>
#include <vector>

#include <sched.h>

namespace covey {

/// Keeps this thread on one core while it lives. A worker and its robots take turns, which is
/// several times quicker on one core than across two.
class HomeCore {
public:
  /// Takes the one at that place among the usable ones, or else one that this process uses least.
  explicit HomeCore(std::optional<std::size_t> place);
  ~HomeCore();
  HomeCore(const HomeCore&) = delete;
  HomeCore& operator=(const HomeCore&) = delete;

  int core() const { return core_; }

  /// All that the thread could use before. Only its own, while this process has other such threads.
  std::vector<int> cores_to_share() const;

private:
  cpu_set_t before_{};
  std::vector<int> usable_;
  int core_ = 0;
};

} // namespace covey
