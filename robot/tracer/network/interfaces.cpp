#include "robot/tracer/network/interfaces.hpp"

namespace covey {

Interfaces::Interfaces(const pb::RobotOrder::PowerOn& robot, Network& network, Guest& guest,
                       Outbox& outbox)
    : guest_(guest), timers_(network), sources_{{timers_.descriptor(), POLLIN}} {
  for (const auto& [number, interface] : network.interfaces()) {
    devices_.try_emplace(number, robot, interface, guest, outbox);
    sources_.push_back({interface.tap(), POLLIN});
  }
  network.raise(robot.id(), false);
  collect();
}

void Interfaces::expect(const pb::RobotOrder::Frame& frame) {
  devices_.at(static_cast<NetworkId>(frame.network())).expect(frame);
}

void Interfaces::work() {
  for (auto& [number, device] : devices_) {
    device.work();
  }
}

Time Interfaces::next() const {
  Time first = Time::max();
  for (const auto& [number, device] : devices_) {
    first = std::min(first, device.next());
  }
  return first;
}

void Interfaces::collect() {
  timers_.follow_routes();
  for (auto& [number, device] : devices_) {
    device.read_frames();
  }
}

std::optional<Time> Interfaces::take_first_send() {
  std::optional<Time> first;
  for (auto& [number, device] : devices_) {
    if (const std::optional<Time> sent = device.take_first_send()) {
      first = std::min(*sent, first.value_or(*sent));
    }
  }
  return first;
}

void Interfaces::look_for_timer_frames() {
  for (auto& [number, device] : devices_) {
    device.read_frames();
    if (device.has_sent()) {
      guest_.mark_unrepeatable(
          "has a kernel that sent a frame by a timer of its own, in real time");
    }
  }
}

} // namespace covey
