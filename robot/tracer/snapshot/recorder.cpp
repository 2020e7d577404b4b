#include "robot/tracer/snapshot/recorder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/filter.h>
#include <linux/sched.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/snapshot/transfers.hpp"

namespace covey {
namespace {

std::string read_up_to(const Tracee& thread, Address address, std::size_t most) {
  constexpr std::size_t page = 4096;
  std::string bytes(std::min(most, Redo::most_data), '\0');
  if (!thread.read_bytes(address, bytes.data(), bytes.size())) {
    thread.read_bytes(address, bytes.data(), std::min(bytes.size(), page - address % page));
  }
  return bytes;
}

/// The kernel takes an argument of a program that is longer than any path.
std::string read_word(const Tracee& thread, Address address) {
  std::string word;
  for (std::string piece; !(piece = thread.read_text(address + word.size())).empty();) {
    word += piece;
  }
  return word + '\0';
}

bool only_opens_to_read(const Call& call) {
  const int flags = call.integer(call.number == SYS_open ? 1 : 2);
  return (call.number == SYS_open || call.number == SYS_openat) &&
         (flags & (O_ACCMODE | O_CREAT | O_TRUNC)) == O_RDONLY;
}

/// These may shut a socket that has no peer, give up a weaker lock, or take a socket's error.
bool acts_though_it_fails(long number) {
  return number == SYS_shutdown || number == SYS_flock || number == SYS_splice ||
         number == SYS_sendfile;
}

/// The child's memory comes from its own image, and nothing may wait for its `exec`.
std::uint64_t flags_for_puppet(std::uint64_t flags) {
  constexpr std::uint64_t namespaces = CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC |
                                       CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET;
  if ((flags & namespaces) != 0) {
    throw Obstacle(family_of_call(SYS_unshare).text);
  }
  if ((flags & (CLONE_VM | CLONE_VFORK | CLONE_THREAD)) == CLONE_VM) {
    throw Obstacle("two processes that share all their memory");
  }
  return flags & ~std::uint64_t{(flags & CLONE_THREAD) != 0 ? 0U : CLONE_VM | CLONE_VFORK};
}

} // namespace

template <class Work>
void Recorder::or_give_up(Work work) {
  try {
    tape.aside(work);
  } catch (const Obstacle& obstacle) {
    give_up(obstacle.what());
  }
}

void Recorder::give_up(const std::string& obstacle) {
  obstacle_ = obstacle;
  shared_files_ = {};
  tape.stop();
}

void Recorder::add(const Redo& redo) const {
  tape.put(TapeEntry::redo);
  tape.put(guest_.clock.now());
  redo.write_to_tape();
}

void Recorder::note_end(pid_t id, int status) {
  if (WIFSIGNALED(status) && WTERMSIG(status) != SIGKILL) {
    signalled_.insert(id);
  }
  tape.put(TapeEntry::end);
  tape.put(guest_.clock.now());
  tape.put(id);
  tape.put(status);
}

void Recorder::note_stop(std::optional<int> stop) {
  constexpr std::size_t most_bytes = 256 << 20;
  tape.put(TapeEntry::stop);
  tape.put(guest_.clock.now());
  tape.put(stop);
  if (tape.recorded().size() > most_bytes) {
    give_up("more than 256 MiB of calls before the moment that would be kept");
  }
}

bool Recorder::has_signalled_zombie() {
  std::erase_if(signalled_, [](pid_t id) { return kill(id, 0) != 0; });
  return !signalled_.empty();
}

// They are taken before the call, which may write over them.
void Recorder::take_arguments(const Thread& thread, std::string_view letters) {
  constexpr std::size_t largest_structure = 128;
  for (std::size_t index = 0; index < letters.size(); ++index) {
    const Address address = call_[index];
    const char letter = address == 0 ? '-' : letters[index];
    if (letter == 's') {
      redo_.point(index, redo_.place(thread.read_text(address) + '\0'));
    } else if (letter == 'i' || letter == 'n') {
      redo_.point(index,
                  redo_.place(read_up_to(thread, address,
                                         letter == 'i' ? largest_structure
                                                       : static_cast<unsigned>(call_[index + 1]))));
    } else if (letter == 'o') {
      redo_.point(index, Redo::most_data);
    } else if (letter == '0') {
      redo_.head.arguments[index] = 0;
    }
  }
}

std::uint64_t Recorder::take_words(const Thread& thread, Address list) {
  std::vector<std::uint64_t> places;
  while (const Address word = thread.read<Address>(list + 8 * places.size()).value_or(0)) {
    places.push_back(redo_.place(read_word(thread, word)));
  }
  const std::uint64_t start = redo_.place(std::string(8 * (places.size() + 1), '\0'));
  for (std::size_t index = 0; index < places.size(); ++index) {
    redo_.point_within(start + 8 * index, places[index]);
  }
  return start;
}

void Recorder::take_special(const Thread& thread) {
  switch (call_.number) {
  case SYS_execve:
  case SYS_execveat: {
    const std::size_t path = call_.number == SYS_execve ? 0 : 1;
    take_arguments(thread, path == 0 ? "s" : "-s");
    redo_.point(path + 1, take_words(thread, call_[path + 1]));
    redo_.point(path + 2, take_words(thread, call_[path + 2]));
    redo_.head.way = Redo::Way::exec;
    if (guest_.threads.has_siblings(thread) || thread.id != thread.process) {
      family_ = {CallFamily::Kind::obstacle, "a process with several threads that ran `exec`"};
    }
    break;
  }
  case SYS_wait4:
    take_arguments(thread, "-0-0");
    redo_.head.arguments[2] |= WNOHANG;
    break;
  case SYS_waitid:
    take_arguments(thread, "--o-0");
    redo_.head.arguments[3] |= WNOHANG;
    break;
  case SYS_setgroups:
    redo_.point(1, redo_.place(read_up_to(thread, call_[1], sizeof(gid_t) * call_[0])));
    break;
  case SYS_setsockopt:
    take_arguments(thread, "---n");
    if (call_.integer(1) == SOL_SOCKET &&
        (call_.integer(2) == SO_ATTACH_FILTER || call_.integer(2) == SO_ATTACH_REUSEPORT_CBPF)) {
      if (const std::optional<sock_fprog> program = thread.read<sock_fprog>(call_[3]);
          program && redo_.data.size() >= sizeof(sock_fprog)) {
        redo_.point_within(
            offsetof(sock_fprog, filter),
            redo_.place(read_up_to(thread, reinterpret_cast<Address>(program->filter),
                                   program->len * sizeof(sock_filter))));
      }
    }
    break;
  default: // A private mapping is in the image.
    family_.kind = (call_[3] & MAP_SHARED) != 0 ? family_.kind : CallFamily::Kind::harmless;
  }
}

bool Recorder::begin(const Thread& thread) {
  or_give_up([&] {
    const Registers registers = thread.load_registers();
    call_ = {registers.call_number(), registers.arguments()};
    family_ = family_of_request(call_.number, call_.arguments);
    redo_ = {{thread.id, family_.way, 0, call_.number, call_.arguments}};
    if (family_.kind == CallFamily::Kind::plain) {
      take_arguments(thread, family_.text);
    } else if (family_.kind == CallFamily::Kind::special) {
      take_special(thread);
    } else if (call_.number == SYS_recvmsg || call_.number == SYS_recvmmsg) {
      control_bytes_ = thread.read<msghdr>(call_[1]).value_or(msghdr{}).msg_controllen;
    }
    if (family_.way == Redo::Way::exit) {
      add(redo_);
    }
  });
  return tape.is_recording() && family_.kind != CallFamily::Kind::harmless &&
         family_.way != Redo::Way::exit;
}

void Recorder::finish_transfer(const Thread& thread, long result) {
  const SharedFile file = guest_.descriptors.find(thread, call_.integer(0));
  // The tape has the signals, and no thread gets them while it plays.
  const bool may_read_signals = guest_.threads.process_of(thread).has_signalfd;
  if (!file || (may_read_signals && file->path().ends_with("[signalfd]"))) {
    return;
  }
  for (Redo& redo : redo_transfer(thread, call_, *file, result, control_bytes_)) {
    if (may_read_signals && redo.head.number == SYS_epoll_wait) {
      redo.head.way = Redo::Way::in_thread;
      redo.head.result = Redo::any_result;
    }
    add(redo);
  }
}

void Recorder::finish_plain(const Thread& thread, long result) {
  const auto file_at = [&](long number) {
    return guest_.descriptors.find(thread, static_cast<int>(number));
  };
  redo_.head.result = result;
  if (only_opens_to_read(call_) && file_at(result)->kind == OpenFile::Kind::file) {
    redo_.head.way = Redo::Way::open_to_read;
  } else if (call_.number == SYS_wait4) {
    if (result == 0) {
      return;
    }
    redo_.head.arguments[0] = static_cast<std::uint64_t>(result);
  } else if (call_.number == SYS_mmap) {
    redo_.head.arguments[0] = static_cast<Address>(result);
    redo_.head.arguments[3] = (call_[3] | MAP_FIXED) & ~std::uint64_t{MAP_FIXED_NOREPLACE};
    if ((call_[3] & MAP_ANONYMOUS) == 0) {
      shared_files_.note(*file_at(call_.integer(4)));
    }
  } else if (call_.number == SYS_sendfile || call_.number == SYS_splice ||
             call_.number == SYS_copy_file_range) {
    if (shared_files_.holds(*file_at(call_.integer(call_.number == SYS_sendfile ? 1 : 0)))) {
      throw Obstacle("a copy from a file that is mapped for writing");
    }
  }
  add(redo_);
}

void Recorder::finish(const Thread& thread, int stop) {
  or_give_up([&] {
    const long result = stop >> 8 == PTRACE_EVENT_EXEC ? 0 : thread.load_registers().result();
    if (family_.kind == CallFamily::Kind::transfer) {
      finish_transfer(thread, result);
    } else if (result < 0) {
      if (acts_though_it_fails(call_.number)) {
        redo_.head.result = Redo::any_result;
        redo_.head.arguments[1] |= call_.number == SYS_flock ? LOCK_NB : 0;
        add(redo_);
      }
    } else if (family_.kind == CallFamily::Kind::obstacle) {
      throw Obstacle(family_.text);
    } else if (family_.kind == CallFamily::Kind::unknown) {
      const bool has_request = call_.number == SYS_ioctl || call_.number == SYS_fcntl;
      throw Obstacle(fmt::format("what `{}`{} has made", name_of_call(call_.number),
                                 has_request ? fmt::format(" {:#x}", call_.integer(1)) : ""));
    } else {
      finish_plain(thread, result);
    }
  });
}

void Recorder::note_birth(const Thread& parent, int event) {
  or_give_up([&] {
    const Registers registers = parent.load_registers();
    const Arguments given = registers.arguments();
    Redo redo{{parent.id, Redo::Way::birth, 0, registers.call_number(), given,
               static_cast<long>(parent.event_message().value_or(0))}};
    if (redo.head.number == SYS_clone) {
      redo.head.arguments[0] = flags_for_puppet(given[0]);
      redo.point(2, Redo::most_data);
    } else if (redo.head.number == SYS_clone3) {
      clone_args wanted{};
      parent.read_bytes(given[0], &wanted, std::min(sizeof wanted, given[1]));
      wanted.flags = flags_for_puppet(wanted.flags);
      redo.point(0, redo.place_value(wanted));
      redo.head.arguments[1] = sizeof wanted;
      redo.point_within(offsetof(clone_args, pidfd), Redo::most_data);
      redo.point_within(offsetof(clone_args, parent_tid), Redo::most_data + 8);
    } else if (event == PTRACE_EVENT_VFORK) {
      redo.head.number = SYS_fork;
    }
    add(redo);
  });
}

} // namespace covey
