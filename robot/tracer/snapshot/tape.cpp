#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

void Tape::record(std::string_view earlier) {
  mode_ = Mode::recording;
  recorded_ = earlier;
  unplayed_ = {};
}

void Tape::play(std::string_view bytes) {
  mode_ = Mode::playing;
  unplayed_ = bytes;
}

void Tape::stop() {
  mode_ = Mode::off;
  std::string{}.swap(recorded_);
  unplayed_ = {};
}

void Tape::expect_mark(int line) {
  if (get<std::uint8_t>() != static_cast<std::uint8_t>(line)) {
    throw Obstacle("something that took the tracer another way the second time");
  }
}

} // namespace covey
