#include "util/descriptors.hpp"

#include <array>
#include <system_error>

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

void Descriptor::reset(int number) {
  if (number_ >= 0) {
    close(number_);
  }
  number_ = number;
}

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  read.reset(ends[0]);
  write.reset(ends[1]);
}

void reserve_descriptors(std::size_t count, std::string_view need) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  if (limit.rlim_max < count) {
    throw RunError(fmt::format("too few file descriptors: {} up to {}, and the limit is {}; raise "
                               "it with `ulimit -n {}`, or use fewer workers",
                               need, count, limit.rlim_max, count));
  }
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

} // namespace covey
