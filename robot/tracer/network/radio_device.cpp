#include "robot/tracer/network/radio_device.hpp"

#include "robot/contract.hpp"
#include "robot/tracer/network/interfaces.hpp"

namespace covey {

void RadioDevice::expect(const pb::RobotOrder::Frame& frame) {
  expected_[{Time{frame.due_ns()}, {frame.id().begin(), frame.id().end()}}] = frame.bytes();
}

void RadioDevice::work(Time now) {
  while (!expected_.empty() && expected_.begin()->first.first <= now) {
    receive(for_present_mac(interface_.tap(), agent_,
                            std::move(expected_.extract(expected_.begin()).mapped())));
  }
  VirtualDevice::work(now);
}

Time RadioDevice::next() const {
  return std::min(expected_.empty() ? Time::max() : expected_.begin()->first.first,
                  VirtualDevice::next());
}

void RadioDevice::send(const std::string& frame) {
  pb::RobotEvent::Frame& sent = *outbox_.add().mutable_frame();
  sent.set_network(interface_.network());
  sent.set_bytes(frame);
  owner().note_send();
}

bool RadioDevice::answers_look_up(const std::string& address) {
  const AgentId peer = neighbour_at(address, agent_, agents_);
  if (peer != 0) {
    interface_.add_neighbour(peer, address);
  }
  return peer != 0;
}

} // namespace covey
