#pragma once

#include "robot/init/network.hpp"
#include "robot/tracer/network/kernel_timers.hpp"
#include "robot/tracer/network/tcp_connections.hpp"

namespace covey {

/// The far side of a robot's eth0 in virtual time. It gives the kernel each frame when that is due,
/// and takes all chance and real time out of those that the kernel sends. All throws `RunError`.
class VirtualDevice {
public:
  /// Brings the network up. All but `robot` must outlive this.
  VirtualDevice(const pb::RobotOrder::PowerOn& robot, Network& network, Machine& machine,
                Outbox& outbox);
  VirtualDevice(const VirtualDevice&) = delete;
  VirtualDevice& operator=(const VirtualDevice&) = delete;
  ~VirtualDevice() { connections_.reset_all(); }

  void expect(const pb::RobotOrder::Frame& frame);

  /// Does all that is due, and when that next is so.
  void work();
  Time next() const;

  /// Call it when the TAP device or `route_changes` is readable.
  void collect();
  int route_changes() const { return timers_.descriptor(); }

  /// The same, while nothing in the robot has run. A frame then comes from a real timer.
  void look_for_timer_frames();

  /// When the first frame left since the last call.
  std::optional<Time> take_first_send() { return std::exchange(first_send_, std::nullopt); }

private:
  /// A look-up of an address that is no robot's own, which the kernel would repeat in real time.
  struct LookUp {
    std::string frame;
    Time next;
    int tries_left = 2; ///< Linux asks three times.
  };

  void repeat_look_ups(Time now);
  void read_frames();
  void from_kernel(std::string frame);
  void from_radio(const std::string& frame);
  void to_radio(IpFrame frame);
  void to_kernel(const std::string& frame) const;
  void send(const std::string& frame);
  void number_packet(IpFrame& frame);

  AgentId id_;
  std::uint32_t agents_;
  Network& network_;
  Machine& machine_;
  Outbox& outbox_;
  KernelTimers timers_;
  TcpConnections connections_;
  std::map<std::pair<Time, std::vector<std::uint32_t>>, std::string> expected_; ///< By time and id.
  std::map<std::string, LookUp> look_ups_;                                      ///< By the address.
  std::set<std::string> other_sources_; ///< Packets from these are only passed on.
  std::uint32_t packets_sent_ = 0;
  std::map<std::uint32_t, std::uint32_t> fragment_numbers_; ///< By the kernel's.
  std::optional<Time> first_send_;
};

} // namespace covey
