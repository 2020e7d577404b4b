#pragma once

#include "robot/contract.hpp"
#include "robot/init/network.hpp"
#include "robot/tracer/guest.hpp"
#include "robot/tracer/network/tcp_connections.hpp"

namespace covey {

/// The far side of one of a robot's interfaces in virtual time. It gives the kernel each frame when
/// that is due, and takes all chance and real time out of those that the kernel sends. All throws
/// `RunError`.
class VirtualDevice final : private TcpConnection::Ends {
public:
  /// All but `robot` must outlive this.
  VirtualDevice(const pb::RobotOrder::PowerOn& robot, const Interface& interface, Guest& guest,
                Outbox& outbox)
      : id_(robot.id()), agents_(robot.agents()), interface_(interface), guest_(guest),
        outbox_(outbox) {}
  VirtualDevice(const VirtualDevice&) = delete;
  VirtualDevice& operator=(const VirtualDevice&) = delete;
  ~VirtualDevice() override { connections_.reset_all(*this); }

  void expect(const pb::RobotOrder::Frame& frame);

  /// Does all that is due, and when that next is so.
  void work();
  Time next() const;

  /// Takes the frames that the kernel has sent.
  void read_frames();

  /// When the first frame left since the last call.
  std::optional<Time> take_first_send() { return std::exchange(first_send_, std::nullopt); }
  bool has_sent() const { return first_send_.has_value(); }

private:
  /// A look-up of an address that is no robot's own, which the kernel would repeat in real time.
  struct LookUp {
    std::string frame;
    Time next;
    int tries_left = 2; ///< Linux asks three times.
  };

  void repeat_look_ups(Time now);
  void from_kernel(std::string frame);
  void from_radio(const std::string& frame);
  void to_radio(const IpFrame& frame) override;
  void to_kernel(const IpFrame& frame) override { write_frame(interface_.tap(), frame.bytes()); }
  std::optional<TcpConnection::Options> options_of(const Segment& sent) override;
  void note_timeout(const Segment& sent) override;
  void send(const std::string& frame);
  void number_packet(IpFrame& frame);

  AgentId id_;
  std::uint32_t agents_;
  const Interface& interface_;
  Guest& guest_;
  Outbox& outbox_;
  TcpConnections connections_;
  std::map<std::pair<Time, std::vector<std::uint32_t>>, std::string> expected_; ///< By time and id.
  std::map<std::string, LookUp> look_ups_;                                      ///< By the address.
  std::set<std::string> other_sources_; ///< Packets from these are only passed on.
  std::uint32_t packets_sent_ = 0;
  std::map<std::uint32_t, std::uint32_t> fragment_numbers_; ///< By the kernel's.
  std::optional<Time> first_send_;
};

} // namespace covey
