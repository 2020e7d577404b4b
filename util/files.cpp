#include "util/files.hpp"

#include <array>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

std::string read_file(const std::string& path, std::size_t limit) {
  const auto unreadable = [&] {
    return InputError(fmt::format("{}: cannot read it: {}; check the path", path,
                                  std::generic_category().message(errno)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file{std::fopen(path.c_str(), "rbe"), &std::fclose};
  if (!file) {
    throw unreadable();
  }
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), count);
    if (bytes.size() > limit) {
      throw InputError(fmt::format("{}: larger than the limit of {} MiB; is it the right file?",
                                   path, limit >> 20U));
    }
  }
  if (std::ferror(file.get()) != 0) {
    throw unreadable();
  }
  return bytes;
}

} // namespace covey
