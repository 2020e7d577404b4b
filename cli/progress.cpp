#include "cli/progress.hpp"

#include <unistd.h>

#include <fmt/core.h>

#include "actors/deadlines.hpp"
#include "cli/console.hpp"
#include "model/referee.hpp"

namespace covey {
namespace {

constexpr std::string_view wipe_line = "\r\x1b[K";

} // namespace

Progress::Progress(const Scenario& scenario)
    : scenario_(scenario), at_terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() { print_error_text(at_terminal_ ? wipe_line : ""); }

void Progress::on_frame(const Frame& frame) {
  if (!at_terminal_ || std::chrono::steady_clock::now() < next_update_) {
    return;
  }
  next_update_ = std::chrono::steady_clock::now() + tick_period;
  std::size_t settled = 0;
  std::size_t down = 0;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    down += frame.up(i) ? 0 : 1;
    settled += frame.up(i) && !unsettled_feature(scenario_, frame.state(i)) ? 1 : 0;
  }
  print_error_text(fmt::format("{}step {}: {} of {} settled{}", wipe_line, frame.step, settled,
                               counted(frame.size(), "agent"),
                               down > 0 ? fmt::format(", {} down", down) : ""));
}

} // namespace covey
