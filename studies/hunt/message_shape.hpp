#pragma once

#include <cstdint>
#include <string_view>

#include "covey/controller.hpp"

namespace covey {

/// A message or a printed line, taken apart without knowing its protocol.
struct Shape {
  std::uint64_t kind = 0; ///< A hash of its first words, or else of its first byte and its size.
  double numbers = 0;     ///< Their sum, which tells a newer one of its kind from an older.
};

bool begins_as_text(std::string_view bytes);

Shape shape_of_text(std::string_view text);
Shape shape_of(const Payload& payload);
Shape shape_of_frame(std::string_view frame);

} // namespace covey
