#pragma once

#include "robot/init/outbox.hpp"
#include "robot/tracer/network/virtual_device.hpp"

namespace covey {

/// An interface on one of the scenario's networks. Its frames come from the worker, and go there.
class RadioDevice final : public VirtualDevice {
public:
  /// All but `robot` must outlive this.
  RadioDevice(Interfaces& owner, const pb::RobotOrder::PowerOn& robot, const Interface& interface,
              Outbox& outbox)
      : VirtualDevice(owner, interface.network()), agent_(robot.id()), agents_(robot.agents()),
        interface_(interface), outbox_(outbox) {}

  void expect(const pb::RobotOrder::Frame& frame);
  void work(Time now) override;
  Time next() const override;

private:
  const Interface& interface() const override { return interface_; }
  void send(const std::string& frame) override;
  bool answers_look_up(const std::string& address) override;

  AgentId agent_;
  std::uint32_t agents_;
  const Interface& interface_;
  Outbox& outbox_;
  std::map<std::pair<Time, std::vector<std::uint32_t>>, std::string> expected_; ///< By time and id.
};

} // namespace covey
