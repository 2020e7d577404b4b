#include "cli/output/progress.hpp"

#include <fmt/core.h>

#include "cli/output/console.hpp"
#include "model/world/invariant_checker.hpp"
#include "util/text.hpp"

namespace covey {

void Progress::on_snapshot(const Snapshot& snapshot) {
  if (!line_.due()) {
    return;
  }
  std::size_t settled = 0;
  std::size_t down = 0;
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    down += snapshot.up(i) ? 0 : 1;
    settled += snapshot.up(i) && !unsettled_feature(scenario_, snapshot.state(i)) ? 1 : 0;
  }
  const std::string progress = snapshot.features == 0 ? "" : fmt::format("{} of ", settled);
  line_.show(fmt::format(
      "step {}: {}{}{}{}", snapshot.step, progress, counted(snapshot.size(), "agent"),
      snapshot.features == 0 ? "" : " settled", down > 0 ? fmt::format(", {} down", down) : ""));
}

} // namespace covey
