#pragma once

#include <array>
#include <string>

#include "model/world.hpp"

namespace covey {

/// Text that can pass between processes in shared memory. What does not fit is cut off.
template <std::size_t room>
class FixedText {
public:
  FixedText() = default;
  FixedText(const std::string& text) : size_(text.copy(letters_.data(), room)) {}

  std::string str() const { return {letters_.data(), size_}; }

private:
  std::array<char, room> letters_;
  std::size_t size_ = 0;
};

/// How one of a hunt's runs ended.
struct Ending {
  enum class Kind : std::uint8_t {
    passed,
    violation,
    step_limit,
    crash, ///< A controller threw, exited, answered nonsense or took its process down.
    hang,
    broken, ///< Something else than a controller failed, which says nothing about the swarm.
  };

  Kind kind = Kind::passed;
  bool fatal = false; ///< A C++ controller took its process along, so there is no digest.
  Step step = 0;
  AgentId agent = 0;
  FixedText<32> expectation;
  FixedText<16> digest;
  FixedText<3000> reason;

  /// Whether this is the same failure, though perhaps of another agent or at another step.
  bool resembles(const Ending& other) const;

  /// Whether this is the same run.
  bool repeats(const Ending& other) const;

  /// As results spell it: an expectation, or the kind.
  std::string name() const;

  /// Whether the swarm only failed to agree in time.
  bool is_late() const { return kind == Kind::step_limit || expectation.str() == "consensus_by"; }
};

/// Without the digest.
Ending ending_of(const World& world);

} // namespace covey
