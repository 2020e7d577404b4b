#include "robot/home_core.hpp"

#include <algorithm>
#include <mutex>
#include <set>

#include "robot/contract.hpp"

namespace covey {
namespace {

std::mutex homes_mutex;
std::multiset<int> homes;

} // namespace

HomeCore::HomeCore(std::optional<std::size_t> place) : core_(sched_getcpu()) {
  sched_getaffinity(0, sizeof before_, &before_);
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &before_)) {
      usable_.push_back(core);
    }
  }
  usable_ = usable_.empty() ? std::vector{core_} : usable_;
  const std::scoped_lock lock{homes_mutex};
  core_ = place ? usable_[*place % usable_.size()] : std::ranges::min(usable_, {}, [&](int core) {
    return std::pair{homes.count(core), core != core_};
  });
  homes.insert(core_);
  move_to_core(0, core_);
}

HomeCore::~HomeCore() {
  const std::scoped_lock lock{homes_mutex};
  homes.erase(homes.find(core_));
  sched_setaffinity(0, sizeof before_, &before_);
}

std::vector<int> HomeCore::cores_to_share() const {
  const std::scoped_lock lock{homes_mutex};
  return homes.size() == 1 ? usable_ : std::vector{core_};
}

} // namespace covey
