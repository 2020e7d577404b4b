#include "robot/tracer/network/radio_device.hpp"

#include "robot/contract.hpp"
#include "robot/tracer/network/interfaces.hpp"

namespace covey {

void RadioDevice::expect(const pb::RobotOrder::Frame& frame) {
  expected_[{Time{frame.due_ns()}, {frame.id().begin(), frame.id().end()}}] = frame.bytes();
}

void RadioDevice::work(Time now) {
  while (!expected_.empty() && expected_.begin()->first.first <= now) {
    receive(for_present_mac(interface_.tap(), mac_,
                            std::move(expected_.extract(expected_.begin()).mapped())));
  }
  follow_unresolved(now);
  VirtualDevice::work(now);
}

void RadioDevice::follow_unresolved(Time now) {
  for (auto entry = unresolved_.begin(); entry != unresolved_.end();) {
    const auto present = entry++;
    Unresolved& neighbour = present->second;
    if (neighbour.next > now) {
      continue;
    }
    const bool has_failed = neighbour.tries_left-- == 0;
    if (!has_failed && !interface_.has_carrier()) {
      neighbour.next += std::chrono::seconds{1};
      continue;
    }
    for (const auto done = unresolved_.extract(present);
         const std::string& frame : done.mapped().frames) {
      has_failed ? owner().tell_unreachable(interface_.network(), IpFrame{frame}) : transmit(frame);
    }
  }
}

bool RadioDevice::has_sent(std::string_view frame) const {
  return frame.substr(mac_.size()).starts_with(for_present_mac(interface_.tap(), mac_, mac_));
}

Time RadioDevice::next() const {
  Time first = expected_.empty() ? Time::max() : expected_.begin()->first.first;
  for (const auto& [mac, neighbour] : unresolved_) {
    first = std::min(first, neighbour.next);
  }
  return std::min(first, VirtualDevice::next());
}

void RadioDevice::send(const std::string& frame) {
  constexpr std::size_t most_bytes = 140'000; // What Linux's unres_qlen_bytes leaves for frames.
  const std::string mac = frame.substr(0, mac_.size());
  if (interface_.has_carrier() && !unresolved_.contains(mac)) {
    transmit(frame);
  } else if (!IpFrame{frame}.is_for_group()) {
    Unresolved& neighbour =
        unresolved_
            .try_emplace(mac, Unresolved{owner().guest().clock.now() + std::chrono::seconds{1}})
            .first->second;
    neighbour.frames.push_back(frame);
    for (neighbour.bytes += frame.size(); neighbour.bytes > most_bytes;
         neighbour.frames.pop_front()) {
      neighbour.bytes -= neighbour.frames.front().size();
    }
  }
}

void RadioDevice::transmit(const std::string& frame) {
  pb::RobotEvent::Frame& sent = *outbox_.add().mutable_frame();
  sent.set_network(interface_.network());
  sent.set_bytes(frame);
  owner().note_send();
}

bool RadioDevice::answers_look_up(const std::string& address) {
  const AgentId peer = book_.neighbour_at(interface_.network(), address);
  if (peer != 0) {
    interface_.add_neighbour(book_.subnet(interface_.network()).mac(peer), address);
  }
  return peer != 0;
}

} // namespace covey
