// Waiting for several descriptors: poll, select and epoll.

#include <sys/select.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// Where a call of this family has its arguments.
struct Shape {
  enum class Unit : std::uint8_t { milliseconds, timeval, timespec };

  std::size_t timeout;
  Unit unit;
  bool tells_time_left = false;
};

/// False if the call does not wait at all, or the kernel would refuse its timeout.
bool read_poll_timeout(Guest& guest, Thread& thread, Call& call, Shape shape) {
  const std::uint64_t given = call[shape.timeout];
  const bool is_endless =
      shape.unit == Shape::Unit::milliseconds ? call.integer(shape.timeout) < 0 : given == 0;
  if (call.deadline || is_endless) {
    return true;
  }
  const std::optional<Time> time =
      shape.unit == Shape::Unit::milliseconds
          ? std::chrono::milliseconds{call.integer(shape.timeout)}
      : shape.unit == Shape::Unit::timeval
          ? time_from(thread.read<timeval>(given).value_or(timeval{-1}))
          : time_from(thread.read<timespec>(given).value_or(timespec{-1}));
  call.deadline = guest.clock.after(time.value_or(Time{}));
  return time > Time{};
}

Decision run_at_once(Guest& guest, const Thread& thread) {
  guest.shortcuts.note_needless_stop(thread);
  return Decision::run();
}

/// For a call that may wait. `clear` gives the program's sets as after a timeout.
Decision wait_for_any(Guest& guest, Thread& thread, Call& call, Shape shape,
                      const std::vector<pollfd>& wanted, Address mask,
                      const std::function<void()>& clear = nullptr) {
  if (shape.tells_time_left && call.deadline) {
    call.time_left = {call[shape.timeout], shape.unit == Shape::Unit::timeval};
  }
  Wait wait{.until = call.deadline, .signal_mask = mask};
  std::vector<pollfd> copies;
  bool has_bad_descriptor = false;
  for (const pollfd& entry : wanted) {
    if (const SharedFile file =
            entry.fd >= 0 ? guest.descriptors.find(thread, entry.fd) : nullptr) {
      wait.watched.push_back({file, entry.events});
      copies.push_back({file->get(), entry.events});
    } else if (entry.fd >= 0) {
      has_bad_descriptor = true;
    }
  }
  // Polling a signalfd here would look at the tracer's signals, and epoll would then forget it.
  const bool must_ask_thread = guest.threads.process_of(thread).has_signalfd || has_bad_descriptor;
  if (!call.would_block && (must_ask_thread || (!copies.empty() && poll_now(copies) > 0))) {
    if (call.time_left) {
      return Decision::attempt(on_success([&](long) { guest.tell_time_left(thread); }))
          .with_argument(call, shape.timeout, 0);
    }
    // select does not count all that poll does as ready.
    return must_ask_thread || call.number == SYS_select || call.number == SYS_pselect6
               ? Decision::attempt()
           : call.has_waited ? Decision::run()
                             : run_at_once(guest, thread);
  }
  if (!guest.clock.has_passed(call.deadline)) {
    return Decision::wait_for(std::move(wait));
  }
  guest.tell_time_left(thread);
  if (clear) {
    clear();
  }
  return Decision::answer(0);
}

constexpr std::size_t most_polled = 1 << 20;

Decision on_poll(Guest& guest, Thread& thread, Call& call) {
  const auto count = static_cast<std::uint32_t>(call[1]);
  std::vector<pollfd> wanted =
      thread.read_array<pollfd>(call[0], std::min<std::size_t>(count, most_polled));
  if (wanted.size() != count) {
    return Decision::attempt();
  }
  const bool is_plain = call.number == SYS_poll;
  const Shape shape =
      is_plain ? Shape{2, Shape::Unit::milliseconds} : Shape{2, Shape::Unit::timespec, true};
  if (!read_poll_timeout(guest, thread, call, shape)) {
    return run_at_once(guest, thread);
  }
  return wait_for_any(guest, thread, call, shape, wanted, is_plain ? 0 : call[3], [&] {
    std::ranges::for_each(wanted, [](pollfd& entry) { entry.revents = 0; });
    thread.write_bytes(call[0], wanted.data(), wanted.size() * sizeof(pollfd));
  });
}

Decision on_select(Guest& guest, Thread& thread, Call& call) {
  constexpr std::array<short, 3> events{POLLIN, POLLOUT, POLLPRI};
  const int count = call.integer(0);
  if (count < 0 || count > static_cast<int>(most_polled)) {
    return Decision::attempt();
  }
  const bool is_plain = call.number == SYS_select;
  const Shape shape{4, is_plain ? Shape::Unit::timeval : Shape::Unit::timespec, true};
  if (!read_poll_timeout(guest, thread, call, shape)) {
    return run_at_once(guest, thread);
  }
  const auto words = static_cast<std::size_t>(count + 63) / 64;
  std::vector<pollfd> wanted;
  for (std::size_t set = 0; set < events.size(); ++set) {
    const std::vector<std::uint64_t> bits =
        thread.read_array<std::uint64_t>(call[set + 1], call[set + 1] == 0 ? 0 : words);
    for (int number = 0; number < count && !bits.empty(); ++number) {
      if ((bits[static_cast<std::size_t>(number / 64)] >> number % 64 & 1U) != 0) {
        wanted.push_back({number, events.at(set)});
      }
    }
  }
  return wait_for_any(guest, thread, call, shape, wanted,
                      is_plain ? 0 : thread.read<Address>(call[5]).value_or(0), [&] {
                        const std::vector<std::uint64_t> none(words);
                        for (std::size_t set = 1; set <= events.size(); ++set) {
                          thread.write_bytes(call[set], none.data(),
                                             call[set] == 0 ? 0 : words * 8);
                        }
                      });
}

Decision on_epoll_wait(Guest& guest, Thread& thread, Call& call) {
  const Shape shape{3, call.number == SYS_epoll_pwait2 ? Shape::Unit::timespec
                                                       : Shape::Unit::milliseconds};
  if (call.integer(0) < 0 || call.integer(2) <= 0 ||
      !read_poll_timeout(guest, thread, call, shape)) {
    return run_at_once(guest, thread);
  }
  if (const SharedFile file = guest.file_at(thread, 0); file && !file->is_epoll) {
    return Decision::run(); // It fails.
  }
  return wait_for_any(guest, thread, call, shape, {{call.integer(0), POLLIN}},
                      call.number == SYS_epoll_wait ? 0 : call[4]);
}

} // namespace

void add_poll_calls(CallTable& table) {
  table.handle({SYS_poll, SYS_ppoll}, on_poll);
  table.handle({SYS_select, SYS_pselect6}, on_select);
  table.handle({SYS_epoll_wait, SYS_epoll_pwait, SYS_epoll_pwait2}, on_epoll_wait);
}

} // namespace covey
