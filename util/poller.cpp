#include "util/poller.hpp"

#include <array>
#include <span>
#include <system_error>

#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

namespace covey {

Poller::Poller()
    : epoll_(epoll_create1(EPOLL_CLOEXEC)),
      alarm_(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC)) {
  watch(alarm_.get(), [alarm = alarm_.get()] {
    std::uint64_t count = 0;
    [[maybe_unused]] const ssize_t size = read(alarm, &count, sizeof count);
  });
}

void Poller::watch(int descriptor, std::function<void()> on_readable) {
  epoll_event event{EPOLLIN, {.fd = descriptor}};
  if (epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  handlers_[descriptor] = std::move(on_readable);
}

void Poller::unwatch(int descriptor) {
  if (handlers_.erase(descriptor) > 0) {
    epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, descriptor, nullptr);
  }
}

void Poller::set_alarm(std::chrono::steady_clock::time_point time) {
  constexpr long second_ns = 1'000'000'000;
  const long ns = std::max<long>(std::chrono::nanoseconds{time.time_since_epoch()}.count(), 1);
  const itimerspec setting{.it_value = {ns / second_ns, ns % second_ns}};
  timerfd_settime(alarm_.get(), TFD_TIMER_ABSTIME, &setting, nullptr);
}

void Poller::dispatch(std::chrono::milliseconds timeout) {
  std::array<epoll_event, 64> events{};
  const int count =
      epoll_wait(epoll_.get(), events.data(), events.size(), static_cast<int>(timeout.count()));
  for (const epoll_event& event :
       std::span{events}.first(static_cast<std::size_t>(std::max(count, 0)))) {
    if (const auto found = handlers_.find(event.data.fd); found != handlers_.end()) {
      std::function{found->second}(); // A copy, since it may unwatch itself.
    }
  }
}

} // namespace covey
