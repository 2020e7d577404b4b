#include "cli/progress.hpp"

#include <fmt/core.h>

#include "cli/console.hpp"
#include "model/referee.hpp"

namespace covey {

void Progress::on_frame(const Frame& frame) {
  if (!line_.due()) {
    return;
  }
  std::size_t settled = 0;
  std::size_t down = 0;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    down += frame.up(i) ? 0 : 1;
    settled += frame.up(i) && !unsettled_feature(scenario_, frame.state(i)) ? 1 : 0;
  }
  line_.show(fmt::format("step {}: {} of {} settled{}", frame.step, settled,
                         counted(frame.size(), "agent"),
                         down > 0 ? fmt::format(", {} down", down) : ""));
}

} // namespace covey
