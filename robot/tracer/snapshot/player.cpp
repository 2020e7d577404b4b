#include "robot/tracer/snapshot/player.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/snapshot/recorder.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

Player::Player(Guest& guest, SharedFiles& shared_files)
    : guest_(guest), shared_files_(shared_files), puppets_(guest.clock.page()),
      room_(std::make_unique_for_overwrite<char[]>(2 * Redo::most_data)) {
  tape.on_catch_up = [this] { catch_up(); };
}

Player::~Player() { tape.on_catch_up = nullptr; }

std::optional<int> Player::play_to_stop(const std::function<void(pid_t, int)>& on_end) {
  for (;;) {
    const auto entry = tape.get<TapeEntry>();
    guest_.clock.advance_to(tape.get<Time>()); // Programs have read the clock meanwhile.
    if (entry == TapeEntry::stop) {
      return tape.get<std::optional<int>>();
    }
    if (entry == TapeEntry::redo) {
      redo(Redo::from_tape());
      continue;
    }
    const auto id = tape.get<pid_t>();
    const auto status = tape.get<int>();
    catch_up();
    puppets_.await_end(id, WIFSIGNALED(status));
    on_end(id, status);
  }
}

// A file that was never opened may have left a lower number free.
void Player::catch_up() {
  for (Unopened& file : std::exchange(unopened_, {})) {
    const Redo::Head head = file.open.head;
    file.open.head.result = Redo::any_result;
    puppets_.queue(std::move(file.open));
    if (const auto number = static_cast<std::uint64_t>(puppets_.flush());
        static_cast<long>(number) != head.result) {
      const std::uint64_t flags = head.arguments[head.number == SYS_open ? 1 : 2] & O_CLOEXEC;
      puppets_.queue(head.thread, SYS_dup3,
                     {number, static_cast<std::uint64_t>(head.result), flags}, head.result);
      puppets_.queue(head.thread, SYS_close, {number});
    }
    if (file.seek) {
      puppets_.queue(std::move(*file.seek));
    }
  }
  puppets_.flush();
}

bool Player::puts_off(Redo& redo) {
  const Redo::Head& head = redo.head;
  if (head.way == Redo::Way::quietly) {
    puppets_.queue(std::move(redo));
    return true;
  }
  if (head.way == Redo::Way::open_to_read) {
    // Otherwise the folder may be closed before.
    if (head.number == SYS_openat && static_cast<int>(head.arguments[0]) != AT_FDCWD) {
      return false;
    }
    unopened_.push_back({std::move(redo)});
    return true;
  }
  const auto file = std::ranges::find_if(unopened_, [&](const Unopened& one) {
    return one.open.head.thread == head.thread &&
           one.open.head.result == static_cast<int>(head.arguments[0]);
  });
  if (file != unopened_.end() && head.way == Redo::Way::seek) {
    file->seek = std::move(redo);
    return true;
  }
  if (file != unopened_.end() && head.way == Redo::Way::close) {
    unopened_.erase(file);
    return true;
  }
  return false;
}

void Player::redo(Redo redo) {
  if (puts_off(redo)) {
    return;
  }
  catch_up();
  const Redo::Head head = redo.head;
  if (head.way == Redo::Way::by_tracer || head.way == Redo::Way::unblocked ||
      head.way == Redo::Way::seek) {
    redo_on_file(std::move(redo));
    return;
  }
  puppets_.queue(std::move(redo));
  puppets_.flush();
  if (head.number == SYS_mmap && (head.arguments[3] & MAP_ANONYMOUS) == 0) {
    shared_files_.note(*guest_.descriptors.find(*guest_.threads.find(head.thread),
                                                static_cast<int>(head.arguments[4])));
  }
}

void Player::redo_on_file(Redo redo) {
  const Redo::Head& head = redo.head;
  const SharedFile file = guest_.descriptors.find(*guest_.threads.find(head.thread),
                                                  static_cast<int>(head.arguments[0]));
  if (!file) {
    throw Obstacle("a descriptor that was missing the second time");
  }
  const bool may_block = file->kind != OpenFile::Kind::file && head.number != SYS_epoll_wait;
  const int flags = may_block ? fcntl(file->get(), F_GETFL) : O_NONBLOCK;
  const auto set_flags = [&](int more) {
    if ((flags & O_NONBLOCK) == 0) {
      fcntl(file->get(), F_SETFL, flags | more);
    }
  };
  set_flags(O_NONBLOCK);
  if (head.way == Redo::Way::unblocked) {
    puppets_.queue(std::move(redo));
    puppets_.flush();
  } else {
    redo.move_to(reinterpret_cast<Address>(room_.get()));
    redo.data.copy(room_.get(), redo.data.size());
    const Arguments& given = head.arguments;
    long result =
        syscall(head.number, file->get(), given[1], given[2], given[3], given[4], given[5]);
    result = result < 0 ? -errno : result;
    if (result != head.result && head.result != Redo::any_result) {
      throw_other_result(head.number, result);
    }
  }
  set_flags(0);
}

} // namespace covey
