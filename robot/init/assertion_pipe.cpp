#include "robot/init/assertion_pipe.hpp"

#include "model/limits.hpp"
#include "robot/contract.hpp"
#include "robot/init/system.hpp"
#include <array>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace covey {

AssertionPipe::AssertionPipe() {
  must(mkfifo(assertion_pipe, 0666), "make the pipe for assertions");
  pipe_.reset(
      must(open(assertion_pipe, O_RDWR | O_NONBLOCK | O_CLOEXEC), "open the pipe for assertions"));
}

void AssertionPipe::read(Outbox& outbox) {
  static std::array<char, 65'536> text; // All that a pipe holds.
  const ssize_t size = ::read(pipe_.get(), text.data(), text.size());
  for (const char letter :
       std::string_view{text.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))}) {
    if (letter != '\n' && unfinished_.size() < limits::line_bytes) {
      unfinished_ += letter;
    } else if (letter == '\n' && !unfinished_.empty()) {
      outbox.add().set_assertion(std::exchange(unfinished_, {}));
    }
  }
}

} // namespace covey
