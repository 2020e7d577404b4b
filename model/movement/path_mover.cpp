#include "model/movement/path_mover.hpp"

#include "util/durations.hpp"

namespace covey {
namespace {

DrawKey waypoint_key(AgentId id, std::uint64_t leg, std::uint32_t variant) {
  return {.purpose = Purpose::waypoint,
          .step = static_cast<Step>(leg),
          .subject = id,
          .object = static_cast<std::uint32_t>(leg >> 32U),
          .variant = variant};
}

} // namespace

void PathMover::place(Snapshot& snapshot) {
  snapshot.positions.assign(snapshot.size(), std::nullopt);
  legs_.resize(snapshot.size());
  for (AgentId id = 1; id <= snapshot.size(); ++id) {
    const Cell cell = snapshot.cells[id - 1];
    const Point start = scenario_.group_of(id).starts.empty()
                            ? point_in(cell, waypoint_key(id, 0, 0))
                            : scenario_.scale.centre_of(cell);
    legs_[id - 1] = {.from = {0, start}, .to = {0, start}};
  }
  move(snapshot);
}

void PathMover::move(Snapshot& snapshot) {
  // One division of whole numbers, so that step 3 of 100 ms is what a file means by 0.3.
  const double seconds = static_cast<double>(snapshot.step * (scenario_.step_length() /
                                                              std::chrono::milliseconds{1})) /
                         1000;
  for (const Group& group : scenario_.groups) {
    for (std::uint32_t member = 0; member < group.count && group.mobility.has_positions();
         ++member) {
      const std::size_t i = group.first + member - 1;
      const Point position = position_of(group, member, seconds);
      snapshot.positions[i] = position;
      snapshot.cells[i] = scenario_.scale.cell_at(position, *scenario_.grid);
    }
  }
}

Point PathMover::position_of(const Group& group, std::uint32_t member, double seconds) {
  const Mobility& mobility = group.mobility;
  if (mobility.tracks) {
    const Track& track = mobility.track_of(member);
    const double lap = track.points.back().seconds;
    return track.position_at(mobility.loop && lap > 0 ? std::fmod(seconds, lap)
                                                      : mobility.start_time + seconds);
  }
  const AgentId id = group.first + member;
  Leg& leg = legs_[id - 1];
  while (leg.ends <= seconds) {
    leg = next_leg(leg, id, mobility.random);
  }
  return position_on_leg(leg.from, leg.to, seconds);
}

PathMover::Leg PathMover::next_leg(const Leg& last, AgentId id, const RandomWaypoint& rules) const {
  const Grid& grid = *scenario_.grid;
  const std::vector<std::uint32_t>& pool = *scenario_.start_pool;
  Leg leg{.from = {last.ends, last.to.position}, .number = last.number + 1};
  const Point from = leg.from.position;
  const Block bits = Draws{scenario_.seed}.block(waypoint_key(id, leg.number, 1));
  Point to =
      point_in(grid.cell_at(pool[to_index(bits.first, static_cast<std::uint32_t>(pool.size()))]),
               waypoint_key(id, leg.number, 0));
  for (int tries = 32; tries >= 0 && walls_between(grid, scenario_.scale, from, to) > 0; --tries) {
    to = between(from, to, tries > 0 ? 0.5 : 0);
  }
  // Never the lower end itself, which may be 0.
  const double speed = rules.speed[1] - (rules.speed[1] - rules.speed[0]) * to_unit(bits.second);
  leg.to = {last.ends + metres_between(from, to) / speed, to};
  // A step must not take endless legs, however small the world.
  leg.ends =
      std::max(leg.to.seconds + rules.pause, last.ends + in_seconds(scenario_.step_length()) / 100);
  return leg;
}

Point PathMover::point_in(Cell cell, const DrawKey& key) const {
  const Block bits = Draws{scenario_.seed}.block(key);
  return scenario_.scale.to_metres({cell.x + to_unit(bits.first), cell.y + to_unit(bits.second)});
}

} // namespace covey
