#pragma once

#include <sys/uio.h>

#include "robot/tracer/thread.hpp"

namespace covey {

/// One view of all the calls that read or write a descriptor.
class Transfer {
public:
  /// Both must outlive this.
  Transfer(const Tracee& thread, const Call& call) : thread_(thread), call_(call) {}

  bool writes() const;

  /// The MSG_ flags.
  int flags() const;

  /// The offset that it names, if any.
  std::optional<off_t> offset() const;

  /// Its buffers in the thread's memory; none for a call that has several messages, or no data.
  std::vector<iovec> buffers() const;
  std::uint64_t size() const;

  /// Up to that many bytes of what the buffers hold.
  std::string contents(std::size_t most) const;

  /// Copies as much of `bytes` as fits into the buffers, and returns as the call would.
  long fill(std::string_view bytes) const;

  /// A call for the first piece that is left after `Call::bytes_done`.
  std::pair<long, Arguments> rest(bool is_socket) const;

private:
  const Tracee& thread_;
  const Call& call_;
};

} // namespace covey
