#pragma once

#include "robot/tracer/network/arrival_times.hpp"
#include "robot/tracer/network/captures.hpp"
#include "robot/tracer/network/kernel_changes.hpp"
#include "robot/tracer/network/loopback.hpp"
#include "robot/tracer/network/radio_device.hpp"
#include "robot/tracer/network/reassembly.hpp"
#include "robot/tracer/network/tcp_connections.hpp"
#include "robot/tracer/network/tunnel.hpp"

namespace covey {

/// A robot's network devices in virtual time, and what they share: TCP's timers and the fragments
/// that wait. All throws `RunError`.
class Interfaces final : private TcpConnection::Ends {
public:
  /// Brings the network up. All but `robot` must outlive this.
  Interfaces(const pb::RobotOrder::PowerOn& robot, Network& network, Guest& guest, Outbox& outbox);
  Interfaces(const Interfaces&) = delete;
  Interfaces& operator=(const Interfaces&) = delete;
  ~Interfaces() override;

  /// For the robot's main loop.

  void expect(const pb::RobotOrder::Frame& frame);
  void expect(const pb::RobotOrder::Links& links) { changes_of_links_.push_back(links); }

  /// Does all that is due, and when that next is so.
  void work();
  Time next() const;

  /// Call `collect` when one of these is readable.
  void add_sources(std::vector<pollfd>& sources) const;
  void collect();

  /// When the first frame left the robot since the last call.
  std::optional<Time> take_first_send() { return std::exchange(first_send_, std::nullopt); }

  /// Call it while nothing in the robot has run. A frame can then only come from a real timer.
  void look_for_timer_frames();

  /// For the handlers of calls.

  /// The call may change a link or an address, or write to a tunnel.
  void expect_change() { may_have_changed_ = true; }

  /// Between two calls: finishes what the last one has set off.
  void settle();
  bool needs_settling() const {
    return may_have_changed_ || loopback_ || arrival_times_.has_started();
  }

  /// A TCP socket is about to connect to that address.
  void before_connect(const std::string& address);

  void open_tunnel(Descriptor device, const OpenFile& socket);
  Tunnel* tunnel_of(const OpenFile& file) const;

  void acknowledge_now(const OpenFile& socket);
  const TcpConnections& connections() const { return connections_; }
  Captures& captures() { return captures_; }
  ArrivalTimes& arrival_times() { return arrival_times_; }

  /// For the devices.

  Guest& guest() { return guest_; }
  void note_send() { first_send_ = first_send_.value_or(guest_.clock.now()); }
  bool is_own(const std::string& address);
  void send_segment(DeviceId device, const Segment& segment);

  /// Gives the sender of a packet the error that it has found no neighbour on that network.
  void tell_unreachable(NetworkId network, const IpFrame& packet);

  /// Takes an IP packet on its way to the kernel. False if the device is to pass it on as it is.
  bool take_packet(DeviceId device, const IpFrame& packet);

private:
  void to_peer(DeviceId device, const IpFrame& frame) override;
  void to_kernel(DeviceId device, const IpFrame& frame) override;
  const NetworkSettings& settings() const override { return guest_.network_settings; }
  std::optional<TcpConnection::Options> options_of(const Segment& sent) override;
  void note_timeout(const Segment& sent, int error) override;
  bool connect_again(const Segment& sent) override;
  bool is_stranded(const Segment& sent) override { return !is_own(sent.source()); }

  void read_loopback();
  void follow_links(bool by_tracer = false);
  void change_links(const pb::RobotOrder::Links& links);
  void take_diverted(const std::string& frame);
  Loopback& loopback() { return loopback_ ? *loopback_ : loopback_.emplace(); }
  void collect_tunnels();

  Network& network_;
  Guest& guest_;
  KernelChanges changes_;
  std::vector<pb::RobotOrder::Links>
      changes_of_links_; ///< They wait until time goes on, since they may send frames.
  std::map<DeviceId, std::unique_ptr<VirtualDevice>> devices_;
  std::map<FileId, DeviceId> tunnels_; ///< By the program's socket.
  DeviceId last_tunnel_ = std::numeric_limits<NetworkId>::max();
  std::optional<Loopback> loopback_; ///< None until it is needed.
  TcpConnections connections_;
  std::array<Reassembly, 2> fragments_; ///< IPv4's and IPv6's.
  Captures captures_;
  ArrivalTimes arrival_times_;
  std::map<std::string, bool> own_addresses_; ///< What the kernel has said, until one changes.
  std::optional<Time> first_send_;
  bool may_have_changed_ = false;
  bool has_received_ = false; ///< In this call of `work`.
};

} // namespace covey
