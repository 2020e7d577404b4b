#pragma once

#include <deque>

#include <sys/socket.h>

#include "robot/init/outbox.hpp"

namespace covey {

/// Carries the datagrams of the local interface to the worker and back, as events and orders. So
/// all that reaches a robot in virtual time is in its orders.
class LocalApiRelay {
public:
  explicit LocalApiRelay(int socket) : socket_(socket) {}

  void pass_requests_on(Outbox& outbox) {
    static std::array<char, 65'536> buffer;
    for (;;) {
      Sender sender;
      const ssize_t size =
          recvfrom(socket_, buffer.data(), buffer.size(), 0, sender.address(), &sender.size);
      if (size < 0) {
        return;
      }
      outbox.add().set_request(buffer.data(), static_cast<std::size_t>(size));
      senders_.push_back(sender);
    }
  }

  void reply(std::string_view text) {
    sendto(socket_, text.data(), text.size(), 0, senders_.front().address(), senders_.front().size);
    senders_.pop_front();
  }

private:
  struct Sender {
    sockaddr* address() { return reinterpret_cast<sockaddr*>(&place); }

    sockaddr_storage place{};
    socklen_t size = sizeof place;
  };

  int socket_;
  std::deque<Sender> senders_;
};

} // namespace covey
