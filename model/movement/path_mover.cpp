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

// One division of whole numbers, so that step 3 of 100 ms is what a file means by 0.3.
double PathMover::seconds_at(Step step) const {
  return static_cast<double>(step * (scenario_.step_length() / std::chrono::milliseconds{1})) /
         1000;
}

void PathMover::move(Snapshot& snapshot) {
  Lists<TrackPoint>* corners =
      snapshot.step > 0 && scenario_.judges_paths() ? &snapshot.corners : nullptr;
  const double per_second = 1 / seconds_at(1);
  for (const Group& group : scenario_.groups) {
    for (std::uint32_t member = 0; member < group.count && group.mobility.follows_path();
         ++member) {
      const std::size_t i = group.first + member - 1;
      const Point position = position_of(group, member, snapshot.step, corners);
      snapshot.velocities[i] = (position - snapshot.positions[i].value_or(position)) * per_second;
      snapshot.set_position(i, position, scenario_.scale, *scenario_.grid);
    }
  }
}

Point PathMover::position_of(const Group& group, std::uint32_t member, Step step,
                             Lists<TrackPoint>* corners) {
  const Mobility& mobility = group.mobility;
  const AgentId id = group.first + member;
  const double seconds = seconds_at(step);
  const double before = corners != nullptr ? seconds_at(step - 1) : seconds;
  const auto pass = [&](double time, Point position) {
    if (corners != nullptr && before < time && time < seconds) {
      corners->add(id - 1, {(time - before) / (seconds - before), position});
    }
  };
  if (mobility.tracks) {
    const Track& track = mobility.track_of(member);
    const double lap = mobility.loop ? track.points.back().seconds : 0;
    constexpr int most_laps = 100;
    double start = lap > 0 ? std::floor(before / lap) * lap : -mobility.start_time;
    for (int laps = 0; corners != nullptr && start < seconds && laps < (lap > 0 ? most_laps : 1);
         ++laps, start += lap) {
      for (auto point =
               std::ranges::lower_bound(track.points, before - start, {}, &TrackPoint::seconds);
           point != track.points.end() && start + point->seconds < seconds; ++point) {
        pass(start + point->seconds, point->position);
      }
    }
    return track.position_at(lap > 0 ? std::fmod(seconds, lap) : mobility.start_time + seconds);
  }
  Leg& leg = legs_[id - 1];
  for (pass(leg.to.seconds, leg.to.position); leg.ends <= seconds;
       pass(leg.to.seconds, leg.to.position)) {
    pass(leg.ends, leg.to.position);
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
