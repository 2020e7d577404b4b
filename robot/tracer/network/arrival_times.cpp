#include "robot/tracer/network/arrival_times.hpp"

#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>

#include <linux/sockios.h>

#include "robot/init/system.hpp"
#include "robot/tracer/guest.hpp"

namespace covey {
namespace {

Time real_date() { return std::chrono::system_clock::now().time_since_epoch(); }

/// A socket that sends to itself, in a network of its own, where no program can see that.
Descriptor open_echo() {
  const char* purpose = "have packets stamped";
  const Descriptor home{must(open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC), purpose)};
  must(unshare(CLONE_NEWNET), purpose);
  Descriptor echo{socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
  must(setns(home.get(), CLONE_NEWNET), purpose);
  ifreq lo{{"lo"}};
  lo.ifr_flags = IFF_UP;
  must(ioctl(echo.get(), SIOCSIFFLAGS, &lo), purpose);
  const sockaddr_in place{AF_INET, htons(7000), {htonl(INADDR_LOOPBACK)}};
  must(bind(echo.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place), purpose);
  must(connect(echo.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place), purpose);
  return echo;
}

/// Otherwise the kernel gives the time at which it is asked.
bool is_stamped_on_arrival(const Descriptor& echo) {
  must(static_cast<int>(send(echo.get(), "", 0, 0)), "have packets stamped");
  recv(echo.get(), nullptr, 0, 0);
  const Time read = real_date();
  timespec stamp{};
  return ioctl(echo.get(), SIOCGSTAMPNS, &stamp) == 0 && time_from(stamp) < read;
}

} // namespace

void ArrivalTimes::start(Time date) {
  if (has_started()) {
    return;
  }
  keeper_ = open_echo();
  while (!is_stamped_on_arrival(keeper_)) { // A worker of the kernel's turns the stamps on.
    sched_yield();
  }
  real_start_ = real_date();
  note(date);
}

void ArrivalTimes::note(Time date) {
  constexpr std::size_t most = 1 << 18;
  if (!has_started() || (!moments_.empty() && moments_.back().date == date)) {
    return;
  }
  // A stamp may have only microseconds, so no two moments may share one.
  const Time real = std::chrono::floor<std::chrono::microseconds>(real_date()) + Time{1000};
  while (std::chrono::floor<std::chrono::microseconds>(real_date()) + Time{1000} == real) {
  }
  moments_.push_back({real, date});
  if (moments_.size() > most) {
    moments_.pop_front();
  }
}

Time ArrivalTimes::date_of(Guest& guest, Time stamp) const {
  if (moments_.empty()) {
    return guest.clock.date();
  }
  const auto after = std::ranges::upper_bound(moments_, stamp, {}, &Moment::real);
  if (after != moments_.begin()) {
    return std::prev(after)->date;
  }
  if (stamp > real_start_) {
    guest.mark_unlike_linux("read the time stamp of a packet that had waited very long");
  }
  return moments_.back().date; // As for a packet that came before stamps were asked for.
}

} // namespace covey
