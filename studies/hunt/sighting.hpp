#pragma once

#include <optional>
#include <vector>

#include "model/time.hpp"

namespace covey {

/// The first time that a run showed something: a kind of message, or a situation around one.
struct Sighting {
  /// From the plainest to the most particular.
  enum class Level : std::uint8_t {
    message,  ///< A kind of message or frame.
    change,   ///< A kind of change of a var, of save, or of printed line.
    reaction, ///< What an agent in some state got, and did.
    swarm,    ///< Such a change, in some state of the whole swarm.
  };
  static constexpr std::size_t levels = 4;
  /// How far the run got with a `Property` that is a goal. The three keys of one differ only in
  /// their last two bits, which are this.
  enum class Goal : std::uint8_t { none, open, near, met };

  std::uint64_t key = 0;
  std::optional<Time> time; ///< For a robot's frames and lines.
  Step step = 0;            ///< At which the message is sent, or after which the change was made.
  AgentId agent = 0;        ///< Who sent or changed it.
  AgentId peer = 0;         ///< Who it was for; 0 for a change.
  Level level{};
  std::uint32_t disk_call = 0; ///< Its number among its robot's, if it is one.
  Goal goal = Goal::none;
  /// Its place among the frames on its link in that microsecond, from 1; 0 if it was alone.
  std::uint8_t nth = 0;
};

/// One run's.
struct Sightings {
  std::vector<Sighting> all;

  /// As `PathJudge::Margin` has them, if the scenario has limits on paths.
  struct Nearest {
    std::optional<double> margin;
    Sighting where;
  } nearest;
};

} // namespace covey
