#pragma once

#include <memory>
#include <string>

#include <sys/stat.h>

#include "images/layout.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// A file, by its device and its inode.
using FileId = std::pair<dev_t, ino_t>;

inline FileId id_of(const struct stat& file) { return {file.st_dev, file.st_ino}; }

/// The tracer's own descriptor for something that a program has open, and the facts about it that
/// never change.
class OpenFile {
public:
  enum class Kind : std::uint8_t {
    file, ///< Or a folder.
    device,
    socket,
    other, ///< A pipe, an eventfd and their like.
  };

  explicit OpenFile(Descriptor copy);

  int get() const { return copy_.get(); }

  /// By which the tracer can open it anew.
  std::string link() const { return path_by(copy_); }
  bool is_tcp() const;

  /// These ask the kernel, since a program may change them.
  bool blocks() const;
  bool is_ready(short events) const;
  std::size_t unread_bytes() const;
  std::string path() const;
  int socket_option(int level, int name) const; ///< -1 if it has no such one.

  Kind kind = Kind::other;
  bool is_pipe = false;
  bool is_epoll = false;
  FileId id;
  dev_t device = 0; ///< Which one it is, if it is one.

  /// As `socket` was given them; otherwise -1.
  int domain = -1;
  int type = -1;
  int protocol = -1;

private:
  Descriptor copy_;
};

/// Null for a number that is not open.
using SharedFile = std::shared_ptr<const OpenFile>;

} // namespace covey
