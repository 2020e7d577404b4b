#include "trace/movement_codec.hpp"

#include "network/codec.hpp"

namespace covey {
namespace {

Point checked_point(double x, double y, double z) {
  // A world that begins at the limit reaches beyond it.
  constexpr double most = 4 * limits::metres;
  require(std::abs(x) <= most && std::abs(y) <= most && std::abs(z) <= most,
          "a position is out of range");
  return {x, y, z};
}

Track decode_track(const pb::TraceHeader::Movement::Track& entry) {
  require(entry.points_size() > 0 && entry.points_size() % 3 == 0 &&
              (entry.heights().empty() || entry.heights_size() == entry.points_size() / 3),
          "a track is cut off");
  Track track{entry.node()};
  for (int at = 0; at < entry.points_size(); at += 3) {
    const double seconds = entry.points(at);
    require(std::isfinite(seconds) && (at == 0 || seconds > track.points.back().seconds),
            "a track's times do not rise");
    track.points.push_back(
        {seconds, checked_point(entry.points(at + 1), entry.points(at + 2),
                                entry.heights().empty() ? 0 : entry.heights(at / 3))});
  }
  return track;
}

} // namespace

void encode_movements(const Scenario& scenario, pb::TraceHeader& header) {
  for (const Group& group : scenario.groups) {
    if (group.mobility.files.empty()) {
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
        if (group.mobility.heights) {
          entry.add_heights(position.z);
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

void encode_motion(const Snapshot& snapshot, std::size_t i, pb::TraceStep::Agent& out) {
  if (const std::optional<Point> position = snapshot.position(i)) {
    const Xyz place = xyz_of(*position);
    const Xyz velocity = xyz_of(snapshot.velocities[i]);
    out.mutable_position()->Assign(place.begin(), place.begin() + (snapshot.in_3d ? 3 : 2));
    out.mutable_velocity()->Assign(velocity.begin(), velocity.begin() + (snapshot.in_3d ? 3 : 0));
  }
}

void append_motion(const pb::TraceStep::Agent& agent, Snapshot& snapshot) {
  std::optional<Point>& position = snapshot.positions.emplace_back();
  Point& velocity = snapshot.velocities.emplace_back();
  if (agent.position().empty()) {
    return;
  }
  const bool in_3d = agent.position_size() == 3 && agent.velocity_size() == 3;
  require(in_3d || agent.position_size() == 2, "a position or a velocity lacks numbers");
  position = checked_point(agent.position(0), agent.position(1), in_3d ? agent.position(2) : 0);
  if (in_3d) {
    velocity = {agent.velocity(0), agent.velocity(1), agent.velocity(2)};
    snapshot.in_3d = true;
  }
}

void encode_poses(const Snapshot& snapshot, foxglove::PosesInFrame& out) {
  out.set_frame_id("world");
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    const std::optional<Point> position = snapshot.position(i);
    if (!position) {
      continue;
    }
    foxglove::Pose& pose = *out.add_poses();
    pose.mutable_position()->set_x(position->x);
    pose.mutable_position()->set_y(position->y);
    pose.mutable_position()->set_z(position->z);
    const Point way{snapshot.velocities[i].x, snapshot.velocities[i].y};
    const double cosine = length_of(way) > 0 ? std::clamp(way.x / length_of(way), -1.0, 1.0) : 1;
    pose.mutable_orientation()->set_w(std::sqrt((1 + cosine) / 2));
    pose.mutable_orientation()->set_z(std::copysign(std::sqrt((1 - cosine) / 2), way.y));
  }
}

void encode(const NearMiss& near_miss, pb::TraceResult::NearMiss& out) {
  const Xyz place = xyz_of(near_miss.place);
  out.set_metres(near_miss.metres);
  out.set_seconds(near_miss.seconds);
  out.set_first(near_miss.agents[0]);
  out.set_second(near_miss.agents[1]);
  out.mutable_place()->Assign(place.begin(), place.end());
}

NearMiss decode(const pb::TraceResult::NearMiss& near_miss) {
  require(near_miss.place_size() == 3, "a near miss has no place");
  return {near_miss.metres(),
          near_miss.seconds(),
          {near_miss.first(), near_miss.second()},
          checked_point(near_miss.place(0), near_miss.place(1), near_miss.place(2))};
}

} // namespace covey
