#include "robot/real_time_agent.hpp"

#include <unistd.h>

#include "model/link/frame_headers.hpp"
#include "robot/contract.hpp"
#include "robot/robot_process.hpp"
#include "util/errors.hpp"

namespace covey {

RealTimeAgent::RealTimeAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared)
    : RobotAgent(id, plan, shared, std::make_unique<RobotProcess>(RobotProcess::Clock::real_time)),
      shared_(shared) {
  shared_.poller.watch(static_cast<RobotProcess&>(robot()).descriptor(), [this] { read_events(); });
}

void RealTimeAgent::on_ready(std::vector<Descriptor>& descriptors) {
  if (descriptors.empty()) {
    throw RunError("a robot needs more file descriptors; raise the limit with `ulimit -n`");
  }
  api_socket_ = std::move(descriptors[0]);
  for (std::size_t place = 1; const pb::RobotPlan::Interface& interface : plan().interfaces()) {
    const auto network = static_cast<NetworkId>(interface.network());
    taps_[network] = std::move(descriptors.at(place++));
    shared_.poller.watch(taps_[network].get(), [this, network] { read_frames(network); });
  }
  shared_.poller.watch(api_socket_.get(), [this] { api().serve(api_socket_.get()); });
}

void RealTimeAgent::on_power_off() {
  read_events();
  shared_.poller.unwatch(api_socket_.get());
  api_socket_.reset();
  for (const auto& [network, tap] : std::exchange(taps_, {})) {
    shared_.poller.unwatch(tap.get());
  }
}

void RealTimeAgent::read_frames(NetworkId network) {
  const int tap = taps_.at(network).get();
  constexpr int most_at_once = 64;
  thread_local std::vector<char> buffer(limits::payload_bytes);
  for (int count = 0; count < most_at_once; ++count) {
    const ssize_t size = read(tap, buffer.data(), buffer.size());
    if (size < 0) {
      if (errno != EAGAIN) { // The program has removed the interface.
        shared_.poller.unwatch(tap);
      }
      return;
    }
    const std::string_view frame{buffer.data(), static_cast<std::size_t>(size)};
    const FrameHeaders headers{frame};
    if (const AgentId owner = address_book().neighbour_at(network, headers.address_sought());
        owner != 0) {
      pb::RobotOrder neighbour;
      neighbour.mutable_neighbour()->set_network(network);
      neighbour.mutable_neighbour()->set_agent(owner);
      neighbour.mutable_neighbour()->set_address(std::string{headers.address_sought()});
      neighbour.mutable_neighbour()->set_frame(frame.data(), frame.size());
      order(std::move(neighbour));
    } else if (!headers.is_group_report()) {
      send_frame(frame, now(), network);
    }
  }
}

std::optional<Time> RealTimeAgent::deliver() {
  link().use_air_until(now(), shared_.stats);
  while (const std::optional<Packet> packet = link().deliver(now(), shared_.stats)) {
    const NetworkId network = packet->network;
    const int tap = taps_.at(network).get();
    write_frame(
        tap, for_present_mac(tap, address_book().subnet(network).mac(id()), packet->payload->data));
  }
  return link().next_due();
}

} // namespace covey
