#include "robot/init/layer_marks.hpp"

#include <algorithm>
#include <thread>

#include <fcntl.h>
#include <sys/stat.h>

namespace covey {

LayerMarks::LayerMarks(const Path& folder) : folder_(open(folder.c_str(), O_PATH | O_CLOEXEC)) {
  marks_.emplace_back(".", mark_of("."));
  for (const auto& entry : std::filesystem::recursive_directory_iterator{folder}) {
    const std::string name = entry.path().native().substr(folder.native().size() + 1);
    marks_.emplace_back(name, mark_of(name));
  }
  // An older kernel would give a change within this tick of its clock the same date.
  const auto newest =
      std::ranges::max(marks_, {}, [](const auto& mark) { return mark.second; }).second;
  constexpr int most_waits = 100;
  timespec now{};
  for (int waits = 0; waits < most_waits && clock_gettime(CLOCK_REALTIME_COARSE, &now) == 0 &&
                      std::pair{now.tv_sec, now.tv_nsec} <= newest;
       ++waits) {
    std::this_thread::sleep_for(std::chrono::microseconds{500});
  }
}

std::pair<time_t, long> LayerMarks::mark_of(const std::string& name) const {
  struct stat facts {};
  fstatat(folder_.get(), name.c_str(), &facts, AT_SYMLINK_NOFOLLOW);
  return {facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec};
}

bool LayerMarks::has_changed() const {
  return std::ranges::any_of(marks_,
                             [&](const auto& mark) { return mark_of(mark.first) != mark.second; });
}

} // namespace covey
