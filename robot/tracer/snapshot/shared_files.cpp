#include "robot/tracer/snapshot/shared_files.hpp"

#include <algorithm>

#include <fcntl.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/disk/unsynced_file.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

void SharedFiles::note(const OpenFile& file) {
  constexpr std::size_t most_files = 256;
  if (file.kind == OpenFile::Kind::socket) {
    throw Obstacle("a ring for capturing packets");
  }
  if (file.kind != OpenFile::Kind::file || (fcntl(file.get(), F_GETFL) & O_ACCMODE) != O_RDWR ||
      holds(file)) {
    return;
  }
  if (files_.size() == most_files) {
    throw Obstacle("more than 256 files that were mapped for writing");
  }
  // With O_PATH, it keeps no lock, and the file can be run.
  files_.emplace_back(file.id, open(file.link().c_str(), O_PATH | O_CLOEXEC));
}

bool SharedFiles::holds(const OpenFile& file) const {
  return std::ranges::any_of(files_, [&](const auto& entry) { return entry.first == file.id; });
}

// Holes are left out, since a database may map far more than it has written.
void SharedFiles::save(std::string& bytes) const {
  for (const auto& [id, handle] : files_) {
    const Descriptor file = reopen(handle, O_RDONLY);
    must(file.get(), "read a file that is mapped");
    for (off_t start = 0, end = 0; (start = lseek(file.get(), end, SEEK_DATA)) >= 0;) {
      end = std::min<off_t>(lseek(file.get(), start, SEEK_HOLE), start + (1 << 20));
      pack(bytes, start);
      pack_text(bytes, read_range(handle, static_cast<std::uint64_t>(start),
                                  static_cast<std::uint64_t>(end - start)));
    }
    pack(bytes, off_t{-1});
  }
}

void SharedFiles::restore(std::string_view& bytes) const {
  for (const auto& [id, handle] : files_) {
    for (off_t start = 0; (start = unpack<off_t>(bytes)) >= 0;) {
      const std::string_view wanted = unpack_text(bytes);
      // A needless write would show to inotify, and fail if the file is sealed.
      if (read_range(handle, static_cast<std::uint64_t>(start), wanted.size()) != wanted &&
          pwrite(reopen(handle, O_WRONLY).get(), wanted.data(), wanted.size(), start) !=
              std::ssize(wanted)) {
        throw Obstacle("a mapped file that can no longer be written");
      }
    }
  }
}

} // namespace covey
