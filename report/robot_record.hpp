#pragma once

#include <deque>
#include <map>

#include "model/world/snapshot.hpp"
#include "util/json.hpp"

namespace covey {

/// What a page shows of a whole run's robots, however its steps are thinned: their latest output,
/// and the frames on each link.
class RobotRecord {
public:
  void add(const Snapshot& snapshot);

  /// As web/robot_views.js reads it, with at most that many lines.
  Json data(std::size_t most_lines) const;

private:
  struct Traffic {
    std::uint64_t sent = 0;
    std::uint64_t bytes = 0;
    std::uint64_t delivered = 0;
    std::uint64_t dropped = 0;
  };

  /// A frame on its way to one robot. Either end may report first.
  struct Open {
    Traffic* traffic = nullptr;
    std::uint64_t Traffic::*fate = nullptr;
  };

  void add_output(const Snapshot& snapshot);
  void add_traffic(const Snapshot& snapshot);
  void enter(const MessageId& id, Open part);

  std::deque<ProgramEvent> lines_;
  std::size_t line_bytes_ = 0;
  std::uint64_t lines_left_out_ = 0;
  std::map<std::tuple<AgentId, AgentId, std::string>, Traffic>
      traffic_; ///< By link and frame name.
  std::map<MessageId, Open> open_;
};

} // namespace covey
