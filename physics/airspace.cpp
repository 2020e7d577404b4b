#include "physics/airspace.hpp"

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {
namespace {

// The numbers that MuJoCo keeps for each free body.
constexpr std::size_t pose_size = 7;
constexpr std::size_t speed_size = 6;
constexpr std::size_t wrench_size = 6;

constexpr double drag = 0.2; // Newtons per metre a second of airspeed.
constexpr int ticks_per_gust = 25;
constexpr double gust_memory = 1; // Seconds.

} // namespace

Airspace::Airspace(const Scenario& scenario, const mjModel& model)
    : scenario_(scenario), physics_(scenario.physics.value()), model_(model),
      data_(mj_makeData(&model), mj_deleteData) {}

void Airspace::place(const Snapshot& frame) {
  mj_resetData(&model_, data_.get());
  gusts_.assign(frame.size(), Eigen::Vector3d::Zero());
  for (std::size_t i = 0; i < frame.size(); ++i) {
    Eigen::Vector3d::Map(data_->qpos + pose_size * i) = waypoint_of(frame, i);
  }
  std::fill_n(data_->act, model_.na, physics_.mass * Physics::gravity / 4);
  mj_forward(&model_, data_.get());
}

Airspace::Collisions Airspace::fly_to(const Snapshot& frame) {
  // An autopilot that is wrong about its position flies to a waypoint that is wrong by as much.
  std::vector<Eigen::Vector3d> waypoints;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    waypoints.emplace_back(waypoint_of(frame, i) +
                           physics_.position_noise *
                               draw(Purpose::position_noise, frame.step, i, 0));
  }
  const Eigen::Vector3d wind{physics_.wind[0], -physics_.wind[1], 0};
  const double kept = std::exp(-ticks_per_gust * model_.opt.timestep / gust_memory);
  Collisions collisions;
  for (long tick = 0; tick < std::lround(physics_.step_time / model_.opt.timestep); ++tick) {
    for (std::size_t i = 0; i < frame.size(); ++i) {
      if (physics_.gusts > 0 && tick % ticks_per_gust == 0) {
        gusts_[i] = kept * gusts_[i] +
                    physics_.gusts * std::sqrt(1 - kept * kept) *
                        draw(Purpose::gust, frame.step, i, static_cast<std::uint32_t>(tick));
      }
      const Motion motion = motion_of(i);
      std::ranges::copy(steer(physics_, motion, waypoints[i]), data_->ctrl + 4 * i);
      Eigen::Vector3d::Map(data_->xfrc_applied + wrench_size * (i + 1)) =
          drag * (wind + gusts_[i] - motion.velocity);
    }
    mj_step(&model_, data_.get());
    note_contacts(collisions);
  }
  // MuJoCo starts anew when numbers get out of hand, and goes on without contacts that do not fit.
  for (const mjWarningStat& warning : data_->warning) {
    if (warning.number > 0) {
      throw RunError(fmt::format(
          "the physics failed before step {}: {} Spread the robots out, or calm the wind",
          frame.step,
          mju_warningText(static_cast<int>(&warning - data_->warning), warning.lastinfo)));
    }
  }
  mj_forward(&model_, data_.get());
  return collisions;
}

Flight Airspace::flight_of(std::size_t i) const {
  Flight flight;
  std::copy_n(data_->qpos + pose_size * i, 3, flight.position.begin());
  std::copy_n(data_->qpos + pose_size * i + 3, 4, flight.orientation.begin());
  std::copy_n(data_->actuator_force + 4 * i, 4, flight.thrusts.begin());
  return flight;
}

bool Airspace::is_hidden(std::size_t i, Cell box) const {
  const Eigen::Vector3d camera{data_->cam_xpos + 3 * i};
  const Eigen::Vector3d way = Eigen::Vector3d{1.0 * box.x, -1.0 * box.y, box_height} - camera;
  int geom = -1;
  const double share = mj_ray(&model_, data_.get(), camera.data(), way.data(), nullptr, 0,
                              static_cast<int>(i + 1), &geom);
  return geom >= 0 && share < 1;
}

Motion Airspace::motion_of(std::size_t i) const {
  const double* pose = data_->qpos + pose_size * i;
  const double* speed = data_->qvel + speed_size * i;
  return {Eigen::Vector3d{pose}, Eigen::Vector3d{speed},
          Eigen::Quaterniond{pose[3], pose[4], pose[5], pose[6]}, Eigen::Vector3d{speed + 3}};
}

Eigen::Vector3d Airspace::waypoint_of(const Snapshot& frame, std::size_t i) const {
  return {1.0 * frame.cells[i].x, -1.0 * frame.cells[i].y, physics_.height_of(i)};
}

Eigen::Vector3d Airspace::draw(Purpose purpose, Step step, std::size_t i,
                               std::uint32_t turn) const {
  const auto normal = [&](std::uint32_t axis) {
    return Draws{scenario_.seed}.normal(
        {purpose, step, static_cast<AgentId>(i + 1), 3 * turn + axis});
  };
  return {normal(0), normal(1), normal(2)};
}

void Airspace::note_contacts(Collisions& collisions) const {
  for (const mjContact& contact :
       std::span{data_->contact, static_cast<std::size_t>(data_->ncon)}) {
    collisions.insert(std::minmax({static_cast<AgentId>(model_.geom_bodyid[contact.geom1]),
                                   static_cast<AgentId>(model_.geom_bodyid[contact.geom2])}));
  }
}

} // namespace covey
