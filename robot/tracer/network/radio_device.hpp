#pragma once

#include "robot/init/outbox.hpp"
#include "robot/tracer/network/virtual_device.hpp"
#include <deque>

namespace covey {

/// An interface on one of the scenario's networks. Its frames come from the worker, and go there.
class RadioDevice final : public VirtualDevice {
public:
  /// All must outlive this.
  RadioDevice(Interfaces& owner, const AddressBook& book, const Interface& interface,
              Outbox& outbox)
      : VirtualDevice(owner, interface.network()), book_(book),
        mac_(book.subnet(interface.network()).mac(book.self())), interface_(interface),
        outbox_(outbox) {}

  /// Whether a frame has the interface's present MAC address as its sender's.
  bool has_sent(std::string_view frame) const;

  void expect(const pb::RobotOrder::Frame& frame);
  void work(Time now) override;
  Time next() const override;

private:
  const Interface& interface() const override { return interface_; }
  void send(const std::string& frame) override;
  bool answers_look_up(const std::string& address) override;

  void transmit(const std::string& frame);
  void follow_unresolved(Time now);

  /// Linux forgets its neighbours with the carrier. Their packets then wait while it asks for each
  /// three times, a second apart.
  struct Unresolved {
    Time next;
    int tries_left = 2;
    std::deque<std::string> frames;
    std::size_t bytes = 0;
  };

  const AddressBook& book_;
  std::string mac_;
  std::map<std::string, Unresolved> unresolved_; ///< By the neighbour's MAC address.
  const Interface& interface_;
  Outbox& outbox_;
  std::map<std::pair<Time, std::vector<std::uint32_t>>, std::string> expected_; ///< By time and id.
};

} // namespace covey
