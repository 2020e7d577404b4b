#pragma once

#include "model/time.hpp"
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace covey {

/// What a frame is, and what it carries.
struct FrameWords {
  std::string name; ///< As in "MQTT PUBLISH agv-2/order", or else "TCP segment on port 1883".
  bool is_dissected = false; ///< The name is tshark's.
  std::string carried;       ///< What can be read of its content, as text.
  std::string body;          ///< The bytes of its message, where tshark tells them from the rest.
};

/// A frame as it left its robot.
struct SentFrame {
  Time time{};
  std::string_view bytes;
};

struct NamedFrames {
  std::vector<FrameWords> words; ///< One for each frame.
  std::string problem;           ///< Why tshark has not named them, with the remedy; or empty.
};

/// Takes a run's frames in their order, since a protocol's words may depend on earlier ones.
NamedFrames name_frames(std::span<const SentFrame> frames);

} // namespace covey
