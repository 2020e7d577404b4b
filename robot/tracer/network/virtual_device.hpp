#pragma once

#include <set>

#include "robot/init/network.hpp"
#include "robot/tracer/network/ip_frame.hpp"
#include "robot/tracer/network/tcp_connection.hpp"

namespace covey {

class Interfaces;

/// The far side of a TAP or TUN device in virtual time. It takes all chance and real time out of
/// the frames that the kernel sends. Those of a TUN device have an Ethernet header too while they
/// are in the tracer. All throws `RunError`.
class VirtualDevice {
public:
  VirtualDevice(const VirtualDevice&) = delete;
  VirtualDevice& operator=(const VirtualDevice&) = delete;
  virtual ~VirtualDevice() = default;

  /// Does all that is due, and when that next is so.
  virtual void work(Time now);
  virtual Time next() const;

  /// Takes what has been sent, once one of the `sources` is readable.
  virtual void collect() { read_frames(); }
  virtual std::vector<int> sources() const { return {interface().tap()}; }

  /// Takes one frame that the kernel has sent.
  void from_kernel(std::string frame);

  /// Numbers a packet of the robot's own, and lets it leave.
  void send_packet(IpFrame frame);
  void to_kernel(std::string_view frame) const;

protected:
  /// `owner` must outlive this.
  VirtualDevice(Interfaces& owner, DeviceId id) : owner_(owner), id_(id) {}

  virtual const Interface& interface() const = 0;
  virtual bool has_ethernet() const { return true; }

  /// Lets a frame leave as it is.
  virtual void send(const std::string& frame) = 0;

  /// For the kernel's ARP request or neighbour solicitation. True if that needs no frame.
  virtual bool answers_look_up(const std::string& /*address*/) { return false; }

  /// Gives the kernel a frame that has come, and takes its answers.
  void receive(std::string frame);
  void read_frames();

  Interfaces& owner() { return owner_; }

private:
  /// A look-up of a neighbour, which the kernel would repeat in real time.
  struct LookUp {
    std::string frame;
    Time next;
    int tries_left = 2; ///< Linux asks three times.
  };

  Interfaces& owner_;
  DeviceId id_;
  std::map<std::string, LookUp> look_ups_; ///< By the address.
  std::set<std::string> other_sources_;    ///< Packets from these are only passed on.
  std::uint32_t packets_sent_ = 0;
  std::map<std::uint32_t, std::uint32_t> fragment_numbers_; ///< By the kernel's.
};

} // namespace covey
