#include "trace/movement_codec.hpp"

#include "network/codec.hpp"

namespace covey {
namespace {

Point checked_point(double x, double y) {
  // A world that begins at the limit reaches beyond it.
  constexpr double most = 4 * limits::metres;
  require(std::abs(x) <= most && std::abs(y) <= most, "a position is out of range");
  return {x, y};
}

Track decode_track(const pb::TraceHeader::Movement::Track& entry) {
  require(entry.points_size() > 0 && entry.points_size() % 3 == 0, "a track is cut off");
  Track track{entry.node()};
  for (int at = 0; at < entry.points_size(); at += 3) {
    const double seconds = entry.points(at);
    require(std::isfinite(seconds) && (at == 0 || seconds > track.points.back().seconds),
            "a track's times do not rise");
    track.points.push_back({seconds, checked_point(entry.points(at + 1), entry.points(at + 2))});
  }
  return track;
}

} // namespace

void encode_movements(const Scenario& scenario, pb::TraceHeader& header) {
  for (const Group& group : scenario.groups) {
    if (group.mobility.file.empty()) {
      continue;
    }
    pb::TraceHeader::Movement& movement = *header.add_movements();
    for (const Track& track : group.tracks()) {
      pb::TraceHeader::Movement::Track& entry = *movement.add_tracks();
      entry.set_node(track.node);
      for (const auto& [seconds, position] : track.points) {
        for (const double number : {seconds, position.x, position.y}) {
          entry.add_points(number);
        }
      }
    }
  }
}

std::deque<Tracks> decode_movements(const pb::TraceHeader& header) {
  std::deque<Tracks> movements;
  for (const pb::TraceHeader::Movement& movement : header.movements()) {
    require(!movement.tracks().empty(), "a movement has no track");
    std::ranges::transform(movement.tracks(), std::back_inserter(movements.emplace_back()),
                           decode_track);
  }
  return movements;
}

std::optional<Point> decode_position(const pb::TraceStep::Agent& agent) {
  if (agent.position().empty()) {
    return std::nullopt;
  }
  require(agent.position_size() == 2, "a position has not two numbers");
  return checked_point(agent.position(0), agent.position(1));
}

} // namespace covey
