#pragma once

#include <chrono>
#include <map>
#include <vector>

#include <sys/resource.h>

#include "robot/init/assertion_pipe.hpp"
#include "robot/init/outbox.hpp"
#include "robot/init/spawn.hpp"

namespace covey {

/// The program and the probes of one life of a robot. It tells the worker what they print and how
/// they end.
class Commands {
public:
  /// `plan` and `outbox` must outlive this. `files` is empty for a robot without images.
  Commands(const pb::RobotPlan& plan, std::vector<ServiceFiles> files, Outbox& outbox)
      : plan_(plan), files_(std::move(files)), outbox_(outbox) {}

  const pb::RobotPlan& plan() const { return plan_; }
  const std::vector<ServiceFiles>& files() const { return files_; }

  Outbox& outbox() { return outbox_; }

  /// A probe or a check that cannot be started has failed. For a program, this throws `RunError`.
  void start(const pb::RobotOrder::Start& start, const SpawnHooks& hooks = {});

  /// The processes that this order is to kill.
  std::vector<pid_t> victims_of(const pb::RobotOrder::Stop& order) const;

  /// The descriptors on which output may come.
  std::vector<int> outputs() const;

  /// Passes on what has been printed or asserted. False if that ends no line.
  bool read_output();

  /// Takes the end of any process of the robot, as `wait4` gives it.
  void on_exit(pid_t id, int status, const rusage& usage);

  /// Throws `RunError` if the robot is past its limit. Otherwise returns when to look again.
  std::chrono::milliseconds check_memory() const;

private:
  void tell_exit(std::uint32_t process, const std::string& how, int status) const;
  [[noreturn]] void fail_memory(std::uint64_t bytes) const;

  const pb::RobotPlan& plan_;
  std::vector<ServiceFiles> files_;
  Outbox& outbox_;
  AssertionPipe assertions_;
  std::map<std::uint32_t, Spawned> started_; ///< By their numbers in `pb::RobotOrder::Start`.
};

} // namespace covey
