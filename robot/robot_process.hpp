#pragma once

#include <deque>

#include "process/child_process.hpp"
#include "robot/channel.hpp"
#include "robot/robot.hpp"

namespace covey {

/// A worker's hold on one `covey-robot` process.
class RobotProcess final : public Robot {
public:
  enum class Clock : std::uint8_t { virtual_time, real_time };

  /// With a `kept` one, it starts no process, and that serves this run.
  explicit RobotProcess(Clock clock, RobotProcess* kept = nullptr);
  ~RobotProcess() override;
  RobotProcess(const RobotProcess&) = delete;
  RobotProcess& operator=(const RobotProcess&) = delete;

  void shut_down() override { channel_.finish_sending(); }
  void order(pb::RobotOrder order, bool waits) override;
  void order_with_file(const pb::RobotOrder& order, int file);
  bool receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors) override;
  void wait_for_events(std::chrono::milliseconds most) override;
  pid_t init() const override;

  /// It becomes readable with an event.
  int descriptor() const { return channel_.descriptor(); }

private:
  RobotProcess(std::pair<Descriptor, Descriptor> sockets, Clock clock, RobotProcess* kept);
  void send_orders(bool waits);

  Channel channel_;
  std::optional<ChildProcess> process_; ///< None if that is kept.
  std::deque<pb::RobotOrder> orders_;
};

} // namespace covey
