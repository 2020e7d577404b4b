#pragma once

#include "robot/tracer/chance.hpp"
#include "util/descriptors.hpp"
#include <deque>
#include <string>
#include <sys/stat.h>

namespace covey {

/// The changes to one file's contents since it was last synced. It reads them from the file, so it
/// need not know what a call has returned.
class UnsyncedFile {
public:
  /// `handle` is opened with O_PATH, which keeps the file and has no other effect on it.
  explicit UnsyncedFile(Descriptor handle) : handle_(std::move(handle)) {}

  /// A call is about to change its size, or those bytes, which may lie beyond its end.
  void begin_change(std::uint64_t offset, std::uint64_t length);
  void finish_change();

  /// The memory that the changes take.
  std::size_t bytes() const { return bytes_; }
  /// Lets the oldest count as written until they take no more than that.
  void write_back(std::size_t most);

  /// Takes changes back: all of them, or a drawn part. Returns as in "its last 2 changes", or
  /// nothing if all are kept.
  std::string lose(Chance& chance, bool loses_all);

  const Descriptor& handle() const { return handle_; }

private:
  struct Change {
    std::uint64_t offset = 0;
    std::uint64_t length = 0;
    std::uint64_t old_size = 0;
    std::uint64_t new_size = 0;
    std::string before;
    std::string after;

    std::size_t bytes() const { return sizeof(Change) + before.size() + after.size(); }
    /// Leaves only a first part of it. False if it has none.
    bool tear(Chance& chance);
  };

  Descriptor handle_;
  Change open_;
  std::deque<Change> changes_;
  std::size_t bytes_ = 0;
};

/// Opens a file anew, even if it has no name left.
Descriptor reopen(const Descriptor& handle, int flags);
struct stat facts_of(const Descriptor& file);
std::uint64_t size_of(const Descriptor& file);
/// As many of those bytes as it has.
std::string read_range(const Descriptor& handle, std::uint64_t offset, std::uint64_t length);
/// Throws `RunError`.
void write_range(const Descriptor& file, std::uint64_t offset, std::string_view bytes);

} // namespace covey
