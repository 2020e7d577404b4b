#include "robot/tracer/disk/unsynced_file.hpp"

#include "images/layout.hpp"
#include "robot/init/system.hpp"
#include <fcntl.h>
#include <map>
#include <ranges>
#include <sys/stat.h>
#include <unistd.h>

namespace covey {
namespace {

/// A disk writes this much wholly or not at all.
constexpr std::uint64_t sector_bytes = 512;

void resize(const Descriptor& file, std::uint64_t size) {
  must(ftruncate(file.get(), static_cast<off_t>(size)), "apply a power cut to a file");
}

} // namespace

Descriptor reopen(const Descriptor& handle, int flags) {
  return Descriptor{open(path_by(handle).c_str(), flags | O_CLOEXEC)};
}

struct stat facts_of(const Descriptor& file) {
  struct stat facts {};
  fstat(file.get(), &facts);
  return facts;
}

std::uint64_t size_of(const Descriptor& file) {
  return static_cast<std::uint64_t>(facts_of(file).st_size);
}

std::string read_range(const Descriptor& handle, std::uint64_t offset, std::uint64_t length) {
  const std::uint64_t size = size_of(handle);
  std::string bytes(std::min(length, size - std::min(size, offset)), '\0');
  if (!bytes.empty()) {
    must(pread(reopen(handle, O_RDONLY).get(), bytes.data(), bytes.size(),
               static_cast<off_t>(offset)),
         "follow a file on its disk");
  }
  return bytes;
}

void write_range(const Descriptor& file, std::uint64_t offset, std::string_view bytes) {
  must(pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset)),
       "apply a power cut to a file", "raise limits.files in its group");
}

void UnsyncedFile::begin_change(std::uint64_t offset, std::uint64_t length) {
  open_ = {.offset = offset,
           .length = length,
           .old_size = size_of(handle_),
           .before = read_range(handle_, offset, length)};
}

void UnsyncedFile::finish_change() {
  open_.new_size = size_of(handle_);
  open_.after = read_range(handle_, open_.offset, open_.length);
  if (open_.new_size != open_.old_size || open_.after != open_.before) {
    bytes_ += open_.bytes();
    changes_.push_back(std::exchange(open_, {}));
  }
}

void UnsyncedFile::write_back(std::size_t most) {
  for (; bytes_ > most; changes_.pop_front()) {
    bytes_ -= changes_.front().bytes();
  }
}

// A file may end at any byte. Within its old size, only whole sectors differ.
bool UnsyncedFile::Change::tear(Chance& chance) {
  if (after.size() < 2) {
    return false;
  }
  std::uint64_t end = offset + 1 + chance.word() % (after.size() - 1);
  end = end < old_size ? end / sector_bytes * sector_bytes : end;
  if (end <= offset) {
    return false;
  }
  after.resize(end - offset);
  new_size = std::max(old_size, end);
  return true;
}

std::string UnsyncedFile::lose(Chance& chance, bool loses_all) {
  const std::size_t count = changes_.size();
  enum Way : std::uint8_t { all, in_order, torn, scattered, ways };
  const std::uint64_t way = loses_all ? std::uint64_t{in_order} : chance.word() % ways;
  if (count == 0 || way == all) {
    return "";
  }
  const Descriptor file = reopen(handle_, O_WRONLY);
  for (const Change& change : std::views::reverse(changes_)) {
    resize(file, change.old_size);
    write_range(file, change.offset, change.before);
  }
  std::size_t kept = loses_all || chance.word() % 4 == 0 ? 0 : chance.word() % count;
  const std::size_t lost = count - kept;
  const bool is_torn = way >= torn && changes_[kept].tear(chance);
  kept += is_torn ? 1 : 0;
  // The disk takes sectors in any order, but a sector has every change up to the last that it has.
  const bool is_scattered = way == scattered;
  std::map<std::uint64_t, std::size_t> kept_in_sector;
  bool has_gap = false;
  for (std::size_t index = 0; index < kept; ++index) {
    const Change& change = changes_[index];
    resize(file, change.new_size);
    for (std::uint64_t done = 0; done < change.after.size();) {
      const std::uint64_t at = change.offset + done;
      const std::string_view piece =
          std::string_view{change.after}.substr(done, sector_bytes - at % sector_bytes);
      const std::size_t drawn =
          is_scattered && chance.word() % 2 == 0 ? chance.word() % kept : kept;
      if (index < kept_in_sector.try_emplace(at / sector_bytes, drawn).first->second) {
        write_range(file, at, piece);
      } else {
        has_gap = true;
      }
      done += piece.size();
    }
  }
  changes_.clear();
  bytes_ = 0;
  const std::string tail = lost == 1 ? "its last change" : fmt::format("its last {} changes", lost);
  return (is_torn ? "a part of " : "") + tail + (has_gap ? ", and some sectors before" : "");
}

} // namespace covey
