#include "robot/tracer/snapshot/thread_image.hpp"

#include <sys/ptrace.h>
#include <sys/syscall.h>

#include "robot/tracer/snapshot/tape.hpp"

namespace covey {

std::optional<ThreadImage> ThreadImage::of(const Thread& thread) {
  ThreadImage image;
  image.registers_ = thread.load_registers();
  Registers& registers = image.registers_;
  if (const int event = thread.last_stop >> 8; is_birth(event)) {
    registers.skip_call(static_cast<long>(thread.event_message().value_or(0)));
  } else if (event != PTRACE_EVENT_SECCOMP) {
    if (registers.is_in_call() && was_interrupted(registers.result())) {
      return std::nullopt;
    }
    registers.skip_call(registers.result());
  }
  image.blocked_ = thread.blocked_signals();
  image.vector_registers_ = thread.vector_registers();
  image.vector_registers_.erase(image.vector_registers_.find_last_not_of('\0') + 1);
  image.own_signals_ = thread.queued_signals(false);
  if (thread.id == thread.process) {
    image.process_signals_ = thread.queued_signals(true);
  }
  const bool has_all_signals =
      std::max(image.own_signals_.size(), image.process_signals_.size()) < Tracee::most_queued;
  return has_all_signals && thread.state() != Thread::State::in_vfork &&
                 thread.signal_to_deliver == 0
             ? std::optional{image}
             : std::nullopt;
}

void ThreadImage::save(std::string& bytes) const {
  pack(bytes, registers_, blocked_);
  pack_text(bytes, vector_registers_);
  pack_list(bytes, own_signals_);
  pack_list(bytes, process_signals_);
}

ThreadImage ThreadImage::from(std::string_view& bytes) {
  ThreadImage image;
  image.registers_ = unpack<Registers>(bytes);
  image.blocked_ = unpack<std::uint64_t>(bytes);
  image.vector_registers_ = unpack_text(bytes);
  image.own_signals_ = unpack_list<siginfo_t>(bytes);
  image.process_signals_ = unpack_list<siginfo_t>(bytes);
  return image;
}

// A thread may send itself any details. A puppet first takes what it has got, as SIGCHLD.
void ThreadImage::restore_signals(const Thread& thread, Puppets& puppets) const {
  const auto id = static_cast<std::uint64_t>(thread.id);
  const auto process = static_cast<std::uint64_t>(thread.process);
  while (!thread.queued_signals(false).empty() ||
         (id == process && !thread.queued_signals(true).empty())) {
    Redo take{{thread.id, {}, 0, SYS_rt_sigtimedwait, {0, 0, 0, 8}, Redo::any_result}};
    take.point(0, take.place_value(~0ULL));
    take.point(2, take.place_value(timespec{}));
    puppets.queue(std::move(take));
    if (const long result = puppets.flush(); result < 0) {
      throw_other_result(SYS_rt_sigtimedwait, result);
    }
  }
  for (const bool is_own : {true, false}) {
    for (const siginfo_t& signal : is_own ? own_signals_ : process_signals_) {
      const auto number = static_cast<std::uint64_t>(signal.si_signo);
      Redo send{{thread.id,
                 {},
                 0,
                 is_own ? SYS_rt_tgsigqueueinfo : SYS_rt_sigqueueinfo,
                 is_own ? Arguments{process, id, number} : Arguments{process, number}}};
      send.point(is_own ? 3 : 2, send.place_value(signal));
      puppets.queue(std::move(send));
    }
  }
}

void ThreadImage::restore_registers(const Thread& thread) const {
  thread.store_registers(registers_);
  thread.store_vector_registers(vector_registers_);
  thread.block_signals(blocked_);
}

} // namespace covey
