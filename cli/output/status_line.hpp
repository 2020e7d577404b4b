#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace covey {

/// One line on standard error that is kept up to date, if that is a terminal.
class StatusLine {
public:
  StatusLine();

  /// Wipes the line.
  ~StatusLine();
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;

  /// Whether it is time for `show`.
  bool due() const { return at_terminal_ && std::chrono::steady_clock::now() >= next_update_; }

  void show(std::string_view text);
  /// Shows it when that is due, or else writes it as a line every ten seconds.
  void show_or_log(std::string_view text);
  /// Makes room for other output.
  void wipe() const;

  /// Shows a bar, and the time left if the share that is done grows evenly from the first call on.
  /// Without a terminal, as in a batch job's log, that is a line every ten seconds.
  void show_share(double share, std::string_view text);

private:
  bool at_terminal_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point next_update_;
  double first_share_ = -1;
};

} // namespace covey
