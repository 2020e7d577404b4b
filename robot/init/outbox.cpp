#include "robot/init/outbox.hpp"

#include <poll.h>

#include "util/invariant.hpp"

namespace covey {

pb::RobotEvent& Outbox::add() {
  constexpr std::size_t framing = 8;
  bytes_ += events_.events().empty() ? 0 : events_.events().rbegin()->ByteSizeLong() + framing;
  if (bytes_ > Channel::most_bytes / 2) {
    flush();
  }
  pb::RobotEvent& event = *events_.add_events();
  event.set_time_ns(now ? now().count() : 0);
  return event;
}

void Outbox::flush(const std::vector<int>& descriptors) {
  if (!events_.events().empty() && (!lets_through || lets_through(events_))) {
    worker_.send(events_, true, descriptors);
  }
  events_.Clear();
  bytes_ = 0;
}

pb::RobotOrder::Reaction Outbox::ask() {
  add().set_asks(true);
  flush();
  pb::RobotOrder answer;
  if (worker_.receive(answer, true) != Channel::Got::message) {
    return pb::RobotOrder::HALT;
  }
  invariant(answer.has_reaction(), "a robot that has asked gets the reaction next");
  return answer.reaction();
}

bool Outbox::is_abandoned() const {
  pollfd end{worker_.descriptor(), POLLRDHUP, 0};
  return poll(&end, 1, 0) > 0;
}

} // namespace covey
