#include "model/movement/vehicle_mover.hpp"

#include <cmath>
#include <set>

#include <fmt/core.h>

namespace covey {
namespace {

/// Draws starts that do not break `min_separation` or touch, as far as there is room.
class StartSpreader {
public:
  explicit StartSpreader(const Scenario& scenario) : scenario_(scenario) {
    gap_ = scenario.expect.min_separation ? scenario.expect.min_separation->distance : 0;
    for (const Group& group : scenario.groups) {
      gap_ = std::max(gap_, 2 * group.mobility.vehicle.radius);
    }
  }

  void take(Point place) {
    if (gap_ > 0) {
      taken_.insert(tile_of(place));
    }
  }

  Point draw(AgentId id, Cell first) {
    const std::vector<std::uint32_t>& pool = *scenario_.start_pool;
    Point place = scenario_.scale.centre_of(first);
    for (std::uint32_t attempt = 0; attempt < 100 && gap_ > 0 && is_crowded(place); ++attempt) {
      const Block bits = Draws{scenario_.seed}.block({Purpose::vehicle_start, 0, id, attempt});
      place = scenario_.scale.centre_of(
          scenario_.grid->cell_at(pool[to_wide_index(bits.first, pool.size())]));
    }
    take(place);
    return place;
  }

private:
  std::pair<double, double> tile_of(Point place) const {
    return {std::floor(place.x / gap_), std::floor(place.y / gap_)};
  }

  bool is_crowded(Point place) const {
    const auto [x, y] = tile_of(place);
    for (const double across : {-1, 0, 1}) {
      for (const double down : {-1, 0, 1}) {
        if (taken_.contains({x + across, y + down})) {
          return true;
        }
      }
    }
    return false;
  }

  const Scenario& scenario_;
  double gap_ = 0;
  std::set<std::pair<double, double>> taken_;
};

} // namespace

void VehicleMover::place(Snapshot& snapshot) {
  const Scale& scale = scenario_.scale;
  world_ = scale.bounds_of(*scenario_.grid);
  has_walls_ = scenario_.grid->open_cells() < scenario_.grid->size();
  keeps_corners_ = scenario_.judges_paths();
  driven_.assign(snapshot.size(), {});
  collisions_ = {};
  StartSpreader spreader{scenario_};
  std::vector<AgentId> drawn;
  for (AgentId id = 1; id <= snapshot.size(); ++id) {
    std::uint32_t member = 0;
    const Group& group = scenario_.group_of(id, &member);
    const std::vector<Point>& starts = group.mobility.starts;
    if (group.mobility.kind == Mobility::Kind::vehicle) {
      if (starts.empty() && group.starts.empty()) {
        drawn.push_back(id);
        continue;
      }
      snapshot.set_position(id - 1,
                            starts.empty() ? scale.centre_of(snapshot.cells[id - 1])
                                           : starts[member % starts.size()],
                            scale, *scenario_.grid);
    }
    if (const std::optional<Point> position = snapshot.position(id - 1)) {
      spreader.take(*position);
    }
  }
  for (const AgentId id : drawn) {
    snapshot.set_position(id - 1, spreader.draw(id, snapshot.cells[id - 1]), scale,
                          *scenario_.grid);
  }
}

void VehicleMover::propose(std::size_t i, const MotionCommand& command) {
  if (command.kind != MotionCommand::Kind::pose) {
    driven_[i].command = command;
  }
}

void VehicleMover::move(Snapshot& snapshot) {
  for (const Group& group : scenario_.groups) {
    for (std::uint32_t member = 0;
         member < group.count && group.mobility.kind == Mobility::Kind::vehicle; ++member) {
      const std::size_t i = group.first + member - 1;
      Driven& driven = driven_[i];
      if (snapshot.status[i] == Status::down || snapshot.status[i] == Status::stopped) {
        driven.command = {};
      }
      const Point start = snapshot.positions[i].value();
      VehicleState state{start, snapshot.velocities[i]};
      const bool is_blocked = !drive(group.mobility.vehicle, i, state, snapshot);
      if (is_blocked && !driven.is_blocked) {
        collisions_.add(
            {1, snapshot.step,
             fmt::format("{} ran into a wall or the world's edge at {}",
                         scenario_.names().text(snapshot.peer(i).id), point_text(state.position))});
      }
      driven.is_blocked = is_blocked || (driven.is_blocked && state.position == start);
      snapshot.set_position(i, state.position, scenario_.scale, *scenario_.grid);
      snapshot.velocities[i] = state.velocity;
    }
  }
}

double VehicleMover::longest_chord(const VehicleSpec& spec, const Manoeuvre& manoeuvre) const {
  constexpr double most_off = 1e-3; // Metres between a chord and its parabola.
  const double for_curve = manoeuvre.acceleration == Point{}
                               ? Bounds::infinity
                               : std::sqrt(8 * most_off / spec.max_acceleration);
  return has_walls_ && spec.radius > 0 ? std::min(for_curve, spec.radius / 4 / spec.max_speed)
                                       : for_curve;
}

bool VehicleMover::drive(const VehicleSpec& spec, std::size_t i, VehicleState& state,
                         Snapshot& snapshot) const {
  constexpr int most_manoeuvres = 10'000; // These two bound a step's cost, whatever the numbers.
  constexpr double most_chords = 1000;
  const double step = in_seconds(scenario_.step_length());
  double left = step;
  const auto add_corner = [&](double elapsed) {
    if (keeps_corners_ && elapsed < left) {
      snapshot.corners.add(i, {1 - (left - elapsed) / step, state.position});
    }
  };
  for (int count = 0; left > 0 && count < most_manoeuvres; ++count) {
    const VehicleState start = state;
    const Manoeuvre manoeuvre = next_manoeuvre(spec, start, driven_[i].command);
    const double seconds = std::min(manoeuvre.seconds, left);
    const int chords = static_cast<int>(
        std::clamp(std::ceil(seconds / longest_chord(spec, manoeuvre)), 1.0, most_chords));
    double elapsed = 0;
    for (int chord = 1; chord <= chords; ++chord) {
      const double before =
          std::exchange(elapsed, chord == chords ? seconds : seconds * chord / chords);
      VehicleState next = manoeuvre.after(start, elapsed);
      const bool lands = next.position.z < 0;
      if (lands) {
        next.position.z = next.velocity.z = 0;
      }
      if (!is_free(state.position, next.position, spec.radius)) {
        const Point stop = last_free_point(state.position, next.position, spec.radius);
        const double share =
            metres_between(state.position, stop) / metres_between(state.position, next.position);
        state = {stop};
        add_corner(std::lerp(before, elapsed, share));
        return false;
      }
      state = next;
      add_corner(elapsed);
      if (lands) {
        break;
      }
    }
    left -= elapsed;
  }
  return true;
}

bool VehicleMover::is_free(Point from, Point to, double radius) const {
  if (from == to) {
    return true;
  }
  return world_.contains(to) && to.z <= limits::metres &&
         (!has_walls_ || (walls_between(*scenario_.grid, scenario_.scale, from, to) == 0 &&
                          clearance(to, radius) >= clearance(from, radius) - 1e-12));
}

Point VehicleMover::last_free_point(Point from, Point to, double radius) const {
  double free = 0;
  for (int halving = 1; halving <= 30; ++halving) {
    const double share = free + std::ldexp(1, -halving);
    free = is_free(from, between(from, to, share), radius) ? share : free;
  }
  return between(from, to, free);
}

double VehicleMover::clearance(Point position, double most) const {
  const Scale& scale = scenario_.scale;
  const Grid& grid = *scenario_.grid;
  const Cell first = scale.cell_at(position - Point{most, most}, grid);
  const Cell last = scale.cell_at(position + Point{most, most}, grid);
  const Point at = scale.to_cells(position);
  double least = most;
  for (std::int32_t y = std::min(first.y, last.y); y <= std::max(first.y, last.y); ++y) {
    for (std::int32_t x = first.x; x <= last.x; ++x) {
      if (!grid.is_open({x, y})) {
        const Point nearest{std::clamp(at.x, 1.0 * x, x + 1.0), std::clamp(at.y, 1.0 * y, y + 1.0)};
        least = std::min(least, metres_between(at, nearest) * scale.cell_size);
      }
    }
  }
  return least;
}

} // namespace covey
