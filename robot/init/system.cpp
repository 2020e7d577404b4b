#include "robot/init/system.hpp"

#include <array>

#include <fcntl.h>
#include <unistd.h>

namespace covey {

int poll_now(std::span<pollfd> descriptors) {
  int count = 0;
  do {
    count = poll(descriptors.data(), descriptors.size(), 0);
  } while (count < 0 && errno == EINTR);
  return count;
}

short events_of(int descriptor, short wanted) {
  pollfd one{descriptor, wanted, 0};
  poll_now({&one, 1});
  return one.revents;
}

std::optional<std::string> read_small_file(const std::string& path) {
  const Descriptor file{open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  std::string text;
  std::array<char, 4096> part{};
  ssize_t size = 0;
  while ((size = read(file.get(), part.data(), part.size())) > 0) {
    text.append(part.data(), static_cast<std::size_t>(size));
  }
  return size < 0 ? std::nullopt : std::optional{text};
}

int write_small_file(const std::string& path, std::string_view text) {
  const Descriptor file{open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)};
  return file.get() < 0 || write(file.get(), text.data(), text.size()) < 0 ? -1 : 0;
}

} // namespace covey
