#include "robot/init/mavlink_port.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include "robot/init/system.hpp"

namespace covey {

void MavlinkPort::open(std::uint32_t port) {
  socket_.reset(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const sockaddr_in place{
      AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}};
  must(bind(descriptor(), reinterpret_cast<const sockaddr*>(&place), sizeof place),
       "listen for MAVLink", "choose another port");
}

void MavlinkPort::read(Outbox& outbox) {
  constexpr int most_at_once = 1000;
  static std::array<char, 65'536> buffer;
  std::optional<MavlinkReader::Position> last;
  for (int count = 0; descriptor() >= 0 && count < most_at_once; ++count) {
    const ssize_t size = recv(descriptor(), buffer.data(), buffer.size(), 0);
    if (size < 0) {
      break;
    }
    if (const auto position = reader_.read({buffer.data(), static_cast<std::size_t>(size)})) {
      last = position;
    }
  }
  if (last) {
    pb::RobotEvent::Position& position = *outbox.add().mutable_position();
    position.set_latitude(last->latitude_e7 / 1e7);
    position.set_longitude(last->longitude_e7 / 1e7);
    position.set_height(last->height_mm / 1e3);
  }
}

} // namespace covey
