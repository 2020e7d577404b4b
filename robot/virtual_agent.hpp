#pragma once

#include <vector>

#include "robot/cache/cached_robot.hpp"
#include "robot/robot_agent.hpp"

namespace covey {

/// In virtual time, an agent gives its robot frames and a time to run up to, and gets frames back.
class VirtualAgent final : public RobotAgent {
public:
  struct Shared : RobotAgent::Shared {};
  static constexpr Fabric::Traffic traffic = Fabric::Traffic::virtual_frames;

  VirtualAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared);

  void begin_step(const Turn& turn) override;

  /// When it next has something to do.
  Time next() { return std::min(next_, link().next_due().value_or(Time::max())); }

  /// Lets it run on that core until then, or until an answer to a frame of its own may come. All
  /// the frames that are due before must have been accepted. It runs beside this thread until
  /// `finish_advance`.
  void begin_advance(Time until, Time round_trip, int core);
  void finish_advance();

  /// Ends its time for good, and leaves its processes to a debugger. Returns the robot's first
  /// process, or none if it is down.
  std::optional<pid_t> release();

  /// How far to let it run when it `may` run until then; none if it is to wait for the others.
  std::optional<Time> cut(Time may, Time latency, Time horizon);

  /// How many calls stopped it in the run's first step. It is 0 once its disk is in use, since no
  /// two restarts are then alike.
  std::uint64_t start_up_calls() const { return start_up_calls_; }

  /// About what an advance takes of real time, and where the last one ran.
  Time cost() const { return cost_; }
  int core() const { return core_; }

private:
  std::uint64_t take_traffic() override { return std::exchange(digest_, 0); }
  Time now() override { return step_start_; }
  void add_clock(pb::RobotOrder::PowerOn& order, Step step) override;
  void on_ready(std::vector<Descriptor>& /*descriptors*/) override {}
  void on_power_off() override;
  void order(pb::RobotOrder order) override;
  void on_event(pb::RobotEvent& event) override;
  bool boot_waits(Step /*step*/) const override { return true; }

  void enter(const pb::RobotEvent& event);
  /// Sets `known` to the faults of that stage that act on it now. False if it had them already.
  bool update_faults(const Turn& turn, FaultStage stage, std::vector<std::uint32_t>& known);
  void follow_skew(const Turn& turn);
  void follow_stalls(const Turn& turn);
  void follow_cues();
  void react();
  void cut_power(const Turn& turn);
  /// Waits for the `Rest` that answers it.
  void order_and_wait(pb::RobotOrder order);
  void add_to_digest(Time time, std::uint64_t what, std::string_view content);

  Shared& shared_;
  Time step_start_{};
  Time life_start_{};
  Time next_ = Time::max();
  std::uint64_t start_up_calls_ = 0;
  bool is_running_ = false;
  /// Events of a slice that has reached into the next step, whose peers are not yet known.
  std::vector<pb::RobotEvent> later_;
  std::vector<std::uint32_t> skews_;  ///< The faults that act on its clock.
  std::vector<std::uint32_t> stalls_; ///< Those that act on its threads.
  std::pair<bool, bool> watched_;     ///< As in the last `Watch` of this life.
  std::uint64_t digest_ = 0;
  Time cost_{};
  int core_ = -1;
};

} // namespace covey
