#include "process/captured_command.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include "model/limits.hpp"
#include "process/child_process.hpp"

namespace covey {
namespace {

/// A file in memory, which a child can fill without anyone reading along.
class Capture {
public:
  int descriptor() const { return file_.get(); }

  std::string text() const {
    const off_t size = std::clamp<off_t>(lseek(descriptor(), 0, SEEK_END), 0, limits::log_bytes);
    std::string bytes(static_cast<std::size_t>(size), '\0');
    bytes.resize(static_cast<std::size_t>(
        std::max<ssize_t>(pread(descriptor(), bytes.data(), bytes.size(), 0), 0)));
    return bytes;
  }

private:
  Descriptor file_{memfd_create("output", MFD_CLOEXEC)};
};

} // namespace

CommandReply run_captured(const Words& words, Words environment, std::string_view input) {
  const Capture in;
  if (pwrite(in.descriptor(), input.data(), input.size(), 0) < std::ssize(input)) {
    throw std::system_error(errno, std::generic_category());
  }
  const Capture out;
  const Capture err;
  const ChildEnd end =
      ChildProcess{{words},
                   {{in.descriptor(), out.descriptor(), err.descriptor()}, std::move(environment)}}
          .wait();
  CommandReply reply{end.exited && end.number == 0, out.text(), err.text()};
  reply.complaint.erase(reply.complaint.find_last_not_of('\n') + 1);
  return reply;
}

CommandReply try_captured(const Words& words) try {
  return run_captured(words);
} catch (const std::system_error& error) {
  return {.complaint = "cannot run " + words.front() + ": " + error.code().message()};
}

} // namespace covey
