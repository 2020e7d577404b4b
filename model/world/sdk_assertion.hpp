#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace covey {

/// A line that one of Antithesis's SDKs writes to ANTITHESIS_SDK_LOCAL_OUTPUT.
struct SdkAssertion {
  enum class Meaning : std::uint8_t {
    foreign,  ///< No SDK writes such a line.
    other,    ///< It tells of the SDK, or of an event.
    declared, ///< The program has the assertion, and has not come to it.
    missed,   ///< It has come to a `sometimes`, whose condition was false.
    held,
    broke,
  };

  Meaning meaning = Meaning::foreign;
  std::string name; ///< As in "always 'the battery has charge'".
  bool must_be_reached = false;
  std::string place;   ///< As in "robot.py:12", or empty.
  std::string details; ///< JSON, or empty.

  static SdkAssertion parse(std::string_view line);
  /// What its program did, as in "broke the assertion always 'x' (robot.py:12)".
  std::string clause() const;
};

} // namespace covey
