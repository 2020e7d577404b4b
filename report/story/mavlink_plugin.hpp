#pragma once

#include "process/captured_command.hpp"
#include "report/story/frame_words.hpp"
#include "util/descriptors.hpp"
#include <optional>
#include <span>
#include <string>

namespace covey {

/// tshark has no dissector for MAVLink, but pymavlink can generate one.
class MavlinkPlugin {
public:
  /// It is made only if some frames look like MAVLink, and have no `words` of tshark's yet.
  MavlinkPlugin(std::span<const SentFrame> frames, std::span<const FrameWords> words);

  /// For tshark, while this lives. Empty if there is no plugin.
  const Words& options() const { return options_; }
  /// The remedy, if one is needed and could not be made.
  const std::string& problem() const { return problem_; }

private:
  Descriptor script_;
  Words options_;
  std::string problem_;
};

} // namespace covey
