#include "cli/output/status_line.hpp"

#include <cmath>

#include <unistd.h>

#include <fmt/core.h>

#include "cli/caller.hpp"
#include "cli/output/console.hpp"
#include "network/deadlines.hpp"
#include "util/durations.hpp"

namespace covey {
namespace {

constexpr std::string_view wipe_line = "\r\x1b[K";
constexpr std::chrono::seconds log_period{10};

std::string roughly(double seconds) {
  if (seconds < 100) {
    return fmt::format("{:.0f} s", std::ceil(seconds));
  }
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

} // namespace

StatusLine::StatusLine()
    : at_terminal_(caller != nullptr || isatty(STDERR_FILENO) != 0),
      next_update_(at_terminal_ ? start_ : start_ + log_period) {}

StatusLine::~StatusLine() { wipe(); }

void StatusLine::wipe() const { print_error_text(at_terminal_ ? wipe_line : ""); }

void StatusLine::show_or_log(std::string_view text) {
  if (const auto now = std::chrono::steady_clock::now(); due()) {
    show(text);
  } else if (now >= next_update_) {
    next_update_ = now + log_period;
    print_error_text(fmt::format("{}\n", text));
  }
}

void StatusLine::show(std::string_view text) {
  next_update_ = std::chrono::steady_clock::now() + tick_period;
  caller != nullptr ? caller->tell(Caller::Told::progress, text)
                    : print_error_text(fmt::format("{}{}", wipe_line, text));
}

void StatusLine::show_share(double share, std::string_view text) {
  constexpr std::size_t width = 24;
  const auto now = std::chrono::steady_clock::now();
  first_share_ = first_share_ < 0 ? share : first_share_;
  if (now < next_update_) {
    return;
  }
  const double elapsed = in_seconds(now - start_);
  const std::string line = fmt::format(
      "[{:<{}}] {:3.0f}%  {}{}", std::string(static_cast<std::size_t>(share * width), '#'), width,
      std::floor(share * 100), text,
      share > first_share_
          ? ", " + roughly(elapsed * (1 - share) / (share - first_share_)) + " left"
          : "");
  show_or_log(line);
}

} // namespace covey
