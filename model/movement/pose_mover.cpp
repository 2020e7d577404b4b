#include "model/movement/pose_mover.hpp"

#include <fmt/core.h>

#include "model/result.hpp"

namespace covey {

void PoseMover::place(Snapshot& snapshot) {
  reporters_.clear();
  for (const Group& group : scenario_.groups) {
    for (std::uint32_t member = 0; member < group.count && group.mobility.is_reported(); ++member) {
      const std::size_t i = group.first + member - 1;
      reporters_[i] = {};
      snapshot.positions[i] = scenario_.scale.centre_of(snapshot.cells[i]);
      snapshot.is_unplaced[i] = true;
    }
  }
}

void PoseMover::propose(std::size_t i, const MotionCommand& command) {
  if (const auto found = reporters_.find(i);
      found != reporters_.end() && command.kind == MotionCommand::Kind::pose) {
    found->second.pose = point_of(command.value);
  }
}

void PoseMover::move(Snapshot& snapshot) {
  for (auto& [i, reporter] : reporters_) {
    if (const std::optional<Point> pose = std::exchange(reporter.pose, std::nullopt)) {
      if (reporter.last) {
        const double seconds =
            in_seconds(scenario_.step_length()) * (snapshot.step - *reporter.last);
        snapshot.velocities[i] = (*pose - snapshot.positions[i].value()) * (1 / seconds);
      }
      reporter.last = snapshot.step;
      snapshot.set_position(i, *pose, scenario_.scale, *scenario_.grid);
      snapshot.is_unplaced[i] = false;
    } else if (snapshot.status[i] != Status::running) {
      snapshot.velocities[i] = {};
    }
  }
}

void PoseMover::add_to(Result& result) const {
  for (const Group& group : scenario_.groups) {
    std::vector<AgentId> silent;
    for (AgentId id = group.first; id <= group.agents().last && group.mobility.is_reported();
         ++id) {
      if (!reporters_.at(id - 1).last) {
        silent.push_back(id);
      }
    }
    if (!silent.empty()) {
      result.warnings.push_back(fmt::format(
          "no position ever came from {}, so none was judged; {}",
          scenario_.names().text(set_of(silent)),
          group.mobility.kind == Mobility::Kind::mavlink
              ? fmt::format(
                    "its autopilot must send GLOBAL_POSITION_INT to UDP port {} of 127.0.0.1",
                    group.mobility.mavlink.port)
              : R"(it must send {"pose": [x, y, z]})"));
    }
  }
}

} // namespace covey
