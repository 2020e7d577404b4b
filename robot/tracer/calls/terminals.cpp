// Reading and writing terminals. An attempt would not do here: with a signal pending, a terminal
// returns even if it has data or room.

#include "robot/tracer/calls/terminals.hpp"

#include <fcntl.h>
#include <termios.h>

#include "robot/init/system.hpp"
#include "robot/tracer/calls/transfer.hpp"

namespace covey {
namespace {

/// The kernel runs it as if the file did not block, and `then` gets the result.
Decision run_without_blocking(const SharedFile& file, const Decision::Then& then) {
  const int flags = fcntl(file->get(), F_GETFL);
  fcntl(file->get(), F_SETFL, flags | O_NONBLOCK);
  return Decision::run([=](long result) {
    fcntl(file->get(), F_SETFL, flags);
    return then(result);
  });
}

Decision write_terminal(Guest& guest, Thread& thread, Call& call, const SharedFile& file) {
  const Transfer transfer{thread, call};
  const bool blocks = file->blocks();
  if (blocks && !file->is_ready(POLLOUT)) {
    return Decision::wait_for({.for_activity = true, .restarts = true});
  }
  guest.terminals.before_write(guest.descriptors, guest.threads, *file);
  Decision decision = run_without_blocking(
      file, [&guest, &call, transfer, file, blocks](long result) -> std::optional<long> {
        if (result > 0) {
          const std::uint64_t before =
              std::exchange(call.bytes_done, call.bytes_done + static_cast<std::uint64_t>(result));
          guest.terminals.after_write(
              guest.descriptors, guest.threads, *file,
              std::string_view{transfer.contents(call.bytes_done)}.substr(before));
        }
        if (blocks && (result == -EAGAIN || (result > 0 && call.bytes_done < transfer.size()))) {
          return std::nullopt;
        }
        return call.bytes_done > 0 ? static_cast<long>(call.bytes_done) : result;
      });
  if (call.bytes_done > 0) {
    decision.substitute = transfer.rest(false);
  }
  return decision;
}

// termios(3) has the four cases of VMIN and VTIME.
Decision read_terminal(Guest& guest, Thread& thread, Call& call, const SharedFile& file) {
  const auto note_read = on_success([&guest, file](long count) {
    guest.terminals.after_read(*file, static_cast<std::size_t>(count));
  });
  if (!file->blocks()) {
    return Decision::run(note_read);
  }
  termios mode{};
  tcgetattr(file->get(), &mode);
  const short events = events_of(file->get(), POLLIN);
  if (Terminals::is_master(*file) || (mode.c_lflag & ICANON) != 0 || (events & ~POLLIN) != 0) {
    return events != 0 ? Decision::run(note_read)
                       : Decision::wait_for({.restarts = true, .watched = {{file, POLLIN}}});
  }
  const std::size_t least = std::min<std::size_t>(mode.c_cc[VMIN], Transfer{thread, call}.size());
  const std::size_t unread = file->unread_bytes();
  const Time patience = mode.c_cc[VTIME] * std::chrono::milliseconds{100};
  const bool timer_starts = least == 0 ? !call.deadline : unread > call.bytes_seen;
  if (timer_starts && (least == 0 || patience > Time{})) {
    call.deadline = guest.clock.after(patience);
  }
  call.bytes_seen = unread;
  if (unread >= std::max<std::size_t>(least, 1) ||
      (unread > 0 && (guest.clock.has_passed(call.deadline) || thread.has_signal_to_take(0)))) {
    return run_without_blocking(file, note_read);
  }
  return guest.clock.has_passed(call.deadline)
             ? Decision::answer(0)
             : Decision::wait_for({.until = call.deadline, .for_activity = true, .restarts = true})
                   .for_free();
}

} // namespace

Decision on_terminal(Guest& guest, Thread& thread, Call& call, const SharedFile& file) {
  return Transfer{thread, call}.writes() ? write_terminal(guest, thread, call, file)
                                         : read_terminal(guest, thread, call, file);
}

} // namespace covey
