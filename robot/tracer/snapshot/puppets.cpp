#include "robot/tracer/snapshot/puppets.hpp"

#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "robot/init/system.hpp"
#include "robot/tracer/call_table.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/tracee.hpp"

// It gets a list of `StubCall`s, and uses no stack. It ends with a call that no kernel has, whose
// arguments are the last result, and the number of a call that has given another than it should.
asm(R"(.pushsection .rodata
covey_stub_begin:
  mov %rdi, %rbx
1:mov (%rbx), %rax
  mov %rax, %rsi
  test %rax, %rax
  js 3f
  mov 8(%rbx), %rdi
  mov 16(%rbx), %rsi
  mov 24(%rbx), %rdx
  mov 32(%rbx), %r10
  mov 40(%rbx), %r8
  mov 48(%rbx), %r9
  syscall
covey_stub_return:
  mov %rax, %rdi
  mov (%rbx), %rsi
  cmpq $-4096, 56(%rbx)
  je 2f
  cmp 56(%rbx), %rax
  jne 3f
2:add $64, %rbx
  jmp 1b
3:mov $1000, %eax
  syscall
covey_stub_end:
.popsection)");

extern "C" [[gnu::visibility("hidden")]] const char covey_stub_begin[], covey_stub_return[],
    covey_stub_end[];

namespace covey {
namespace {

/// Within the clock's page.
constexpr std::size_t stub_offset = 2048;
constexpr std::size_t lone_call_offset = 256; ///< From the stub.

} // namespace

void throw_other_result(long number, long result) {
  throw Obstacle(fmt::format("something for which `{}` gave {} the second time",
                             name_of_call(number), result));
}

Address Puppets::stub_return() {
  return ClockPage::address + stub_offset +
         static_cast<Address>(covey_stub_return - covey_stub_begin);
}

Puppets::Puppets(ClockPage& page) : stub_(reinterpret_cast<char*>(&page) + stub_offset) {
  std::copy(covey_stub_begin, covey_stub_end, stub_);
}

Puppets::~Puppets() { std::fill_n(stub_, ClockPage::size - stub_offset, '\0'); }

void Puppets::queue(Redo redo) {
  constexpr std::size_t most_queued = 1 << 20;
  if (redo.head.thread != thread_ ||
      data_.size() + calls_.size() * sizeof(StubCall) > most_queued) {
    flush();
  }
  thread_ = redo.head.thread;
  data_.resize((data_.size() + 7) / 8 * 8);
  redo.move_to(scratch + data_.size());
  data_ += redo.data;
  calls_.push_back({redo.head.number, redo.head.arguments, redo.head.result});
  last_way_ = redo.head.way;
}

long Puppets::flush() {
  if (calls_.empty()) {
    return 0;
  }
  return tape.aside([&] {
    const Tracee thread{thread_};
    if (with_scratch_.insert(thread_).second) { // A new program.
      thread.block_signals(~0ULL);
      run_alone(thread_, {SYS_mmap,
                          {scratch, scratch_size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE},
                          static_cast<long>(scratch)});
    }
    data_.resize((data_.size() + 7) / 8 * 8);
    const Address calls = scratch + data_.size();
    calls_.emplace_back();
    data_.append(reinterpret_cast<const char*>(calls_.data()), calls_.size() * sizeof(StubCall));
    must(thread.write_bytes(scratch, data_.data(), data_.size()) ? 0 : -1, "restore a process");
    calls_.clear();
    data_.clear();
    return run(thread_, calls, last_way_);
  });
}

void Puppets::run_alone(pid_t thread, const StubCall& call) {
  const std::array<StubCall, 2> calls{call};
  std::memcpy(stub_ + lone_call_offset, calls.data(), sizeof calls);
  run(thread, ClockPage::address + stub_offset + lone_call_offset, Redo::Way::in_thread);
}

long Puppets::run(pid_t id, Address calls, Redo::Way last) {
  const Tracee thread{id};
  registers_ = registers_ ? registers_ : thread.load_registers();
  registers_->prepare_call(0, {calls});
  registers_->jump_to(ClockPage::address + stub_offset);
  thread.store_registers(*registers_);
  thread.control(PTRACE_CONT);
  if (last == Redo::Way::exit) {
    return 0;
  }
  for (waiting_since_.reset();;) {
    const std::optional<int> stop = wait_once(id);
    if (ended_.contains(id)) {
      throw Obstacle("a process that ended while it was restored");
    }
    if (!stop) {
      continue;
    }
    if (*stop >> 8 == PTRACE_EVENT_EXEC) {
      with_scratch_.erase(id);
      return 0;
    }
    if (*stop >> 8 == PTRACE_EVENT_SECCOMP) {
      break;
    }
    if (*stop >> 8 == 0) {
      throw Obstacle(fmt::format("a process that got signal {} while it was restored", *stop));
    }
    thread.control(PTRACE_CONT);
  }
  const Arguments told = thread.load_registers().arguments();
  const auto result = static_cast<long>(told[0]);
  if (const auto number = static_cast<long>(told[1]); number >= 0) {
    throw_other_result(number, result);
  }
  if (last == Redo::Way::birth) {
    const auto child = static_cast<pid_t>(result);
    while (born_.erase(child) == 0) {
      wait_once(0);
    }
    with_scratch_.insert(child);
  }
  return result;
}

// The tracer's own timer interrupts the wait several times a second.
std::optional<int> Puppets::wait_once(pid_t thread) {
  int status = 0;
  const pid_t id = waitpid(-1, &status, __WALL);
  if (id < 0) {
    must(errno == EINTR ? 0 : -1, "wait for a thread");
    const auto now = std::chrono::steady_clock::now();
    waiting_since_ = waiting_since_.value_or(now);
    if (now - *waiting_since_ > std::chrono::seconds{thread != 0 ? 1 : 10} &&
        (thread == 0 || Tracee{thread}.stat_field(3) == "S")) {
      throw Obstacle("a call that waited the second time");
    }
  } else if (!WIFSTOPPED(status)) {
    ended_.insert(id);
    with_scratch_.erase(id);
  } else if (id == thread) {
    return status >> 8;
  } else {
    born_.insert(id);
  }
  return std::nullopt;
}

void Puppets::await_end(pid_t id, bool by_force) {
  flush();
  if (by_force && !ended_.contains(id)) {
    kill(id, SIGKILL);
  }
  for (waiting_since_.reset(); ended_.erase(id) == 0;) {
    wait_once(0);
  }
}

void Puppets::release(pid_t thread, bool is_leader) {
  queue(thread, SYS_gettid, {}, thread);
  flush();
  if (is_leader) {
    run_alone(thread, {SYS_munmap, {scratch, scratch_size}});
  }
}

} // namespace covey
