#include "robot/tracer/virtual_clock.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"

// The two libraries of guest/.
asm(".pushsection .rodata\n"
    "covey_vdso_begin: .incbin \"" GUEST_FOLDER "/libcovey_vdso.so\"\ncovey_vdso_end:\n"
    "covey_preload_begin: .incbin \"" GUEST_FOLDER
    "/libcovey_random_device.so\"\ncovey_preload_end:\n"
    ".popsection\n");
extern "C" [[gnu::visibility("hidden")]] const char covey_vdso_begin[], covey_vdso_end[],
    covey_preload_begin[], covey_preload_end[];

namespace covey {
namespace {

/// Some programs take an uptime of 0 for "never".
constexpr std::chrono::seconds first_uptime{1000};

constexpr std::int64_t longest_seconds = 4'000'000'000;

} // namespace

const char* VirtualClock::path() { return "/dev/covey/clock"; }

std::size_t VirtualClock::file_size() {
  return ClockPage::size + static_cast<std::size_t>(covey_vdso_end - covey_vdso_begin);
}

VirtualClock::VirtualClock(Time now) {
  must(write_small_file(
           path(), std::string(ClockPage::size, '\0').append(covey_vdso_begin, covey_vdso_end)) |
           chmod(path(), 0666) |
           write_small_file(preload_library, {covey_preload_begin, covey_preload_end}),
       "make the virtual clock");
  const Descriptor file{open(path(), O_RDWR | O_CLOEXEC)};
  void* page = mmap(nullptr, ClockPage::size, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  must(page == MAP_FAILED ? -1 : 0, "map the virtual clock");
  page_ = static_cast<ClockPage*>(page);
  *page_ = {
      .now = now.count(), .base_time = now.count(), .base_uptime = Time{first_uptime}.count()};
  set_skew({}, 0);
}

void VirtualClock::set_skew(Time offset, double drift) {
  page_->base_uptime = page_->uptime();
  page_->base_time = page_->now;
  page_->drift = std::llround(drift * 0x1p32);
  page_->boot_date = (first_date + now() + offset - uptime()).count();
}

Time VirtualClock::when(Deadline deadline) const {
  const std::int64_t uptime = deadline.time.count() - (deadline.is_date ? page_->boot_date : 0);
  if (uptime <= page_->uptime()) {
    return now();
  }
  const Wide passed = (static_cast<Wide>(uptime - page_->base_uptime) << 32U) /
                      static_cast<Wide>((1LL << 32) + page_->drift);
  if (passed > static_cast<Wide>(latest_time.count())) {
    return Time::max();
  }
  std::int64_t time = page_->base_time + static_cast<std::int64_t>(passed);
  while (page_->uptime_at(time) < uptime) {
    ++time;
  }
  return Time{time};
}

std::optional<Time> time_from(const timespec& time) {
  if (time.tv_sec < 0 || time.tv_nsec < 0 || time.tv_nsec >= ClockPage::second) {
    return std::nullopt;
  }
  return Time{std::min(time.tv_sec, longest_seconds) * ClockPage::second + time.tv_nsec};
}

std::optional<Time> time_from(const timeval& time) {
  constexpr long million = 1'000'000;
  return time.tv_usec < 0
             ? std::nullopt
             : time_from(timespec{std::min(time.tv_sec, longest_seconds) +
                                      std::min(time.tv_usec / million, longest_seconds),
                                  time.tv_usec % million * 1000});
}

timespec timespec_of(Time time) {
  const std::int64_t ns = std::max<std::int64_t>(time.count(), 0);
  return {ns / ClockPage::second, ns % ClockPage::second};
}

timeval timeval_of(Time time) {
  const timespec exact = timespec_of(time);
  return {exact.tv_sec, exact.tv_nsec / 1000};
}

} // namespace covey
