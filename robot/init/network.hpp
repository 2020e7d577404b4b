#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "model/basics.hpp"
#include "proto/robot.pb.h"
#include "robot/init/interface.hpp"
#include "robot/init/mavlink_port.hpp"
#include "robot/init/name_files.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// One that the user has asked for. Throws `RunError`.
void apply_sysctl(const pb::RobotPlan::Sysctl& sysctl);

/// A robot's `lo` and its interfaces. Make it in a new network namespace. All throws `RunError`.
class Network {
public:
  /// Both must outlive this.
  Network(const pb::RobotOrder::PowerOn& robot, HostsFiles& hosts);

  /// As `Interface::raise`, for all. The first also gets the plan's further addresses.
  void raise(bool may_batch);

  /// Changes carriers, addresses and names. In virtual time, `date` is the robot's.
  void follow(const pb::RobotOrder::Links& links, std::optional<Time> date);

  /// In real time. False unless the kernel is looking for that neighbour.
  bool answer_look_up(const pb::RobotOrder::Neighbour& neighbour);

  const AddressBook& address_book() const { return book_; }
  nl_sock& netlink() const { return *netlink_; }

  const std::map<NetworkId, Interface>& interfaces() const { return interfaces_; }

  /// For a TUN or TAP device that a program has made. TCP may not batch there.
  Interface adopt(const std::string& name, Descriptor tap) const;

  bool has_address(std::string_view address) const;

  /// Whether a link that is running has an IPv6 address which the kernel does not use yet.
  bool has_tentative_address() const;

  /// The socket of the local interface.
  int local_api() const { return local_api_.get(); }
  MavlinkPort& mavlink() { return mavlink_; }

private:
  const pb::RobotPlan& plan_;
  HostsFiles& hosts_;
  AddressBook book_;
  std::unique_ptr<nl_sock, void (*)(nl_sock*)> netlink_;
  std::map<NetworkId, Interface> interfaces_;
  Descriptor local_api_;
  MavlinkPort mavlink_;
  std::map<NetworkId, std::set<std::string>> answered_; ///< By `answer_look_up`.
};

} // namespace covey
