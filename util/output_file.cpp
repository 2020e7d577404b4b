#include "util/output_file.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {
namespace {

std::string first_bytes(const std::string& path) {
  std::string start(65'536, '\0');
  std::ifstream file{path, std::ios::binary};
  file.read(start.data(), static_cast<std::streamsize>(start.size()));
  start.resize(static_cast<std::size_t>(file.gcount()));
  return start;
}

} // namespace

void require_unused(const std::string& path) {
  if (std::error_code ignored;
      std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) {
    throw InputError(
        fmt::format("{} exists already, so nothing was written; choose another folder", path));
  }
}

OutputFile::OutputFile(std::string path, std::string_view kind, std::string_view magic)
    : OutputFile(std::move(path), kind, [magic](std::string_view start) {
        return magic.starts_with(start.substr(0, magic.size()));
      }) {}

OutputFile::OutputFile(std::string path, std::string_view kind,
                       const std::function<bool(std::string_view)>& is_of_kind)
    : path_(std::move(path)), kind_(kind) {
  std::error_code ignored;
  existed_ = std::filesystem::exists(std::filesystem::symlink_status(path_, ignored));
  const bool regular = !existed_ || std::filesystem::is_regular_file(path_, ignored);
  if (existed_ && regular && !is_of_kind(first_bytes(path_))) {
    throw InputError(fmt::format("{}: exists and is not a {}, so it is left alone; choose another "
                                 "name",
                                 path_, kind_));
  }
  descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    throw InputError(fmt::format("{}: cannot write the {}: {}; choose a file in a folder that you "
                                 "can write to",
                                 path_, kind_, std::strerror(errno)));
  }
  if (regular && flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw InputError(fmt::format("{}: another run is writing it; choose another name", path_));
  }
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (!existed_ && !written_) {
    unlink(path_.c_str());
  }
}

void OutputFile::write(std::string_view bytes) {
  // EINVAL is a pipe or a device, which has nothing to cut.
  if (!written_ && ftruncate(descriptor_, 0) != 0 && errno != EINVAL) {
    fail();
  }
  written_ = true;
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) {
      fail();
    }
    bytes.remove_prefix(count < 0 ? 0 : static_cast<std::size_t>(count));
  }
}

void OutputFile::keep(std::uint64_t bytes) {
  const auto end = static_cast<off_t>(bytes);
  if (ftruncate(descriptor_, end) != 0 || lseek(descriptor_, end, SEEK_SET) != end) {
    fail();
  }
  written_ = true;
}

void OutputFile::sync() {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) {
    fail();
  }
}

void OutputFile::fail() const {
  throw RunError(fmt::format("cannot write the {} {}: {}; make room, or write it elsewhere", kind_,
                             path_, std::strerror(errno)));
}

} // namespace covey
