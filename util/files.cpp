#include "util/files.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <fstream>
#include <unistd.h>

#include "util/descriptors.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {

std::string path_remedy(std::string_view path, std::string_view otherwise) {
  if (path.find('\\') != std::string_view::npos) {
    return "a backslash separates no folders on Linux, so write / instead";
  }
  if (std::ranges::any_of(path, [](unsigned char code) { return is_control(code); })) {
    return "in double quotes a backslash starts an escape, so write / between folders";
  }
  if (path.starts_with("~/") || path.find("/~/") != std::string_view::npos) {
    return "only a shell expands ~, so write the whole path";
  }
  return std::string{otherwise};
}

std::string read_file(const std::string& path, std::size_t limit) {
  const auto unreadable = [&] {
    const std::string cause = std::generic_category().message(errno);
    return InputError(fmt::format("{}: cannot read it: {}; {}", path, cause,
                                  path_remedy(path, "check the path")));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file{std::fopen(path.c_str(), "rbe"), &std::fclose};
  if (!file) {
    throw unreadable();
  }
  const auto refuse_beyond_limit = [&](std::uintmax_t size) {
    if (size > limit) {
      throw InputError(fmt::format("{}: larger than the limit of {} MiB; is it the right file?",
                                   path, limit >> 20U));
    }
  };
  std::error_code no_size; // As for a pipe.
  if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
    refuse_beyond_limit(size);
  }
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    bytes.append(buffer.data(), count);
    refuse_beyond_limit(bytes.size());
  }
  if (std::ferror(file.get()) != 0) {
    throw unreadable();
  }
  return bytes;
}

std::string draft_path(const std::string& path) {
  const std::filesystem::path file{path};
  return file.parent_path() / ("." + file.filename().string() + ".part");
}

namespace {

[[noreturn]] void fail_to_write(const std::string& path) {
  throw RunError(fmt::format("cannot write {}: {}; make room, or choose another folder", path,
                             std::strerror(errno)));
}

bool sync_path(const std::string& path) {
  const Descriptor file{open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  return file.get() >= 0 && (fsync(file.get()) == 0 || errno == EINVAL);
}

} // namespace

void publish_file(const std::string& path) {
  const std::string draft = draft_path(path);
  if (!sync_path(draft) || rename(draft.c_str(), path.c_str()) != 0 ||
      !sync_path(std::filesystem::absolute(path).parent_path())) {
    fail_to_write(path);
  }
}

void replace_file(const std::string& path, std::string_view bytes) {
  std::ofstream draft{draft_path(path), std::ios::binary};
  draft << bytes;
  draft.close();
  if (!draft) {
    fail_to_write(path);
  }
  publish_file(path);
}

} // namespace covey
