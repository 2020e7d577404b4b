#include "robot/tracer/tracer.hpp"

#include <sys/ptrace.h>
#include <unistd.h>

#include "robot/tracer/call_table.hpp"
#include "robot/tracer/calls/linger.hpp"
#include "robot/tracer/network/interfaces.hpp"
#include "robot/tracer/signal_stops.hpp"
#include "robot/tracer/snapshot/tape.hpp"
#include "robot/tracer/spin.hpp"
#include "util/invariant.hpp"

namespace covey {
namespace {

/// Lets the kernel deliver a signal to a waiting thread, and restart its call or not, by its own
/// rules.
Decision interruption_of(const Wait& wait) {
  constexpr std::uint64_t mask_bytes = 8;
  return Decision::attempt([restarts = wait.restarts](long) {
           return restarts ? restart_unless_refused : restart_without_handler;
         })
      .as(wait.signal_mask != 0 ? SYS_rt_sigsuspend : SYS_pause, {wait.signal_mask, mask_bytes});
}

} // namespace

void Tracer::kill(const std::vector<pid_t>& processes) {
  guest_.descriptors.forget_all();
  tape.catch_up();
  for (const pid_t process : processes) {
    ::kill(process, SIGKILL);
    await_deaths();
  }
  guest_.threads.note_signal();
  guest_.scheduler.note_activity();
  guest_.threads.sweep();
  settle();
}

bool Tracer::run_slice(Thread& thread) {
  const Time start = guest_.clock.now();
  guest_.scheduler.begin_slice(thread, guest_.clock);
  stops_.note_progress();
  has_run_ = !thread.call;
  only_reads_clock_ = true;
  thread.end_wait();
  bool goes_on = !thread.spin || park_if_spinning(thread);
  while (goes_on) {
    goes_on = (!thread.stands_before_call() || serve_call(thread)) && follow_to_next_stop(thread);
  }
  log_.take_result(thread, std::nullopt);
  after_quiet_call_ = nullptr;
  thread.time_in_clock_loop =
      only_reads_clock_ ? thread.time_in_clock_loop + guest_.clock.now() - start : Time{};
  thread.cpu_time += guest_.clock.now() - start;
  guest_.threads.process_of(thread).cpu_time += guest_.clock.now() - start;
  if (thread.has_ended()) {
    await_deaths();
  }
  guest_.threads.sweep();
  settle();
  return has_run_;
}

void Tracer::ask_worker() {
  reaction = std::max(reaction, tape.recall([&] { return commands_.outbox().ask(); }));
  if (reaction != pb::RobotOrder::GO_ON) {
    guest_.clock.end_slice();
  }
}

void Tracer::read_output() {
  if (commands_.read_output() && watch.lines()) {
    ask_worker();
  }
}

bool Tracer::passes_journal(const Thread& thread, const Call& call) {
  const std::optional<DiskCall> disk_call =
      journal_ ? journal_->recognize(thread, call) : std::nullopt;
  if (!disk_call) {
    return true;
  }
  if (!call.has_waited) {
    commands_.outbox().add().set_disk_call(disk_call->text);
    if (watch.disk_calls()) {
      ask_worker();
    }
  }
  if (reaction == pb::RobotOrder::HALT) {
    return false;
  }
  journal_->begin(*disk_call);
  return true;
}

void Tracer::cut_power(const pb::RobotOrder::PowerCut& order) {
  for (const std::string& loss : journal_.value().cut_power(order)) {
    commands_.outbox().add().set_disk_loss(loss);
  }
}

void Tracer::settle() {
  if (journal_) {
    journal_->finish();
  }
  guest_.interfaces->settle();
  if (guest_.take_need_for_memory_check()) {
    commands_.check_memory();
  }
}

void Tracer::await_deaths() {
  stops_.await_deaths();
  Futexes::wake_changed(guest_.threads);
}

void Tracer::release() {
  for (Thread& thread : guest_.threads.all()) {
    if (thread.stands_before_call()) { // Or the kernel would make it.
      thread.registers.rewind_call();
      thread.store_registers(thread.registers);
    }
    syscall(SYS_tgkill, thread.process, thread.id, SIGSTOP);
  }
  for (const Thread& thread : guest_.threads.all()) {
    thread.control(PTRACE_DETACH);
  }
  guest_.threads = {};
  guest_.descriptors.forget_all();
}

bool Tracer::serve_call(Thread& thread) {
  Call& call = thread.call.value();
  if (!passes_journal(thread, call)) {
    return false;
  }
  guest_.shortcuts.note_call(call.number);
  Decision decision = calls_.decide(guest_, thread);
  call.would_block = false;
  guest_.scheduler.charge(guest_.threads, guest_.clock, decision.is_free);
  if (call.number == SYS_clock_gettime || call.number == SYS_gettimeofday ||
      call.number == SYS_time) {
    guest_.clock.spend(guest_.clock.cost_of_reading() - Time{ClockPage::tick});
  } else {
    only_reads_clock_ = false;
    guest_.clock.set_cost_of_reading(Time{ClockPage::tick});
  }
  if (decision.kind == Decision::Kind::wait) {
    const Address mask = decision.wait.signal_mask;
    const bool is_interrupted =
        (thread.may_have_signal || mask != 0) && thread.has_signal_to_take(mask);
    thread.may_have_signal = false;
    if (!call.has_waited) {
      log_.note_wait(thread);
    }
    call.has_waited = true;
    if (!is_interrupted) {
      thread.begin_wait(std::move(decision.wait));
      return false;
    }
    decision = interruption_of(decision.wait);
  }
  thread.leave_call();
  if (decision.kind == Decision::Kind::attempt || decision.then || decision.substitute) {
    return run_in_kernel(thread, std::move(decision));
  }
  if (decision.kind == Decision::Kind::answer) {
    thread.registers.skip_call(decision.result);
    thread.store_registers(thread.registers);
    log_.note_result(thread, decision.result);
    finish_call(thread);
    return !guest_.clock.slice_is_over();
  }
  const bool exits_alone =
      call.number == SYS_exit && thread.id == thread.process && guest_.threads.has_siblings(thread);
  log_.expect_result(thread, call);
  finish_call(thread);
  if (exits_alone) {
    stops_.await_lone_exit(thread);
  }
  return !exits_alone; // Even at the slice's end, since what the handler saw must still be so.
}

void Tracer::finish_call(Thread& thread) {
  thread.call.reset();
  has_run_ = true;
}

bool Tracer::run_in_kernel(Thread& thread, Decision decision) {
  if (decision.substitute) {
    Registers other = thread.registers;
    other.replace_call(decision.substitute->first, decision.substitute->second);
    thread.store_registers(other);
  }
  const bool is_attempt = decision.kind == Decision::Kind::attempt;
  if (is_attempt) {
    thread.control(PTRACE_INTERRUPT);
  }
  if (!stops_.run_to_call_stop(thread)) {
    return false;
  }
  const Registers at_exit = thread.load_registers();
  const long by_kernel = at_exit.result();
  const bool is_interruption =
      at_exit.call_number() == SYS_pause || at_exit.call_number() == SYS_rt_sigsuspend;
  thread.call->would_block = is_attempt && !is_interruption && was_interrupted(by_kernel);
  const std::optional<long> given =
      thread.call->would_block
          ? (by_kernel == restart_unless_refused ? by_kernel : restart_without_handler)
      : decision.then ? decision.then(by_kernel)
                      : by_kernel;
  const long result = given.value_or(restart_without_handler);
  if (result != by_kernel || decision.substitute) {
    thread.registers.set_result(result);
    thread.store_registers(thread.registers);
  }
  if (!given &&
      !is_attempt) { // The kernel restarts a call only on its way to a signal, or to this.
    thread.control(PTRACE_INTERRUPT);
  }
  if (!given || (is_attempt && was_interrupted(result))) {
    return true; // It comes back to the same call.
  }
  log_.note_result(thread, result);
  if (is_kill(thread.call->number)) {
    await_deaths();
  }
  finish_call(thread);
  return !thread.has_ended() && !guest_.clock.slice_is_over();
}

bool Tracer::must_see_each_call(const Thread& thread) const {
  return tape.is_on() || log_.is_on() || journal_ || watch.lines() ||
         guest_.interfaces->needs_settling() || guest_.sockets.has_timeouts() ||
         guest_.threads.kernel_sends_signals || guest_.threads.process_of(thread).has_signalfd;
}

bool Tracer::follow_to_next_stop(Thread& thread) {
  invariant(thread.state() == Thread::State::resumable, "only a resumable thread is resumed");
  const bool awaits_exit = log_.awaits_result() || after_quiet_call_;
  Shortcuts& shortcuts = guest_.shortcuts;
  shortcuts.may_patch = !must_see_each_call(thread);
  if (shortcuts.are_in_use() && shortcuts.may_patch && !awaits_exit && !thread.call) {
    shortcuts.allow(thread, guest_.scheduler.allowance(guest_.threads));
  }
  std::optional<int> stop = stops_.resume(thread, awaits_exit ? PTRACE_SYSCALL : PTRACE_CONT);
  while (stop.value_or(0) >> 8 == PTRACE_EVENT_STOP && shortcuts.is_under_way(thread)) {
    stop = stops_.resume(thread, PTRACE_CONT);
  }
  if (const std::uint32_t calls = shortcuts.take_calls(); calls > 0) {
    guest_.scheduler.note_calls(guest_.threads, calls);
    stops_.note_progress();
    calls_seen += calls;
    only_reads_clock_ = false;
    has_run_ = true;
  }
  return stop && on_stop(thread, *stop);
}

bool Tracer::on_stop(Thread& thread, int stop) {
  if (stop == call_stop) {
    on_call_exit(thread);
    return true;
  }
  switch (const int event = stop >> 8) {
  case PTRACE_EVENT_SECCOMP:
    return on_call_entry(thread);
  case PTRACE_EVENT_CLONE:
  case PTRACE_EVENT_FORK:
  case PTRACE_EVENT_VFORK:
    on_birth(thread, event);
    return false;
  case PTRACE_EVENT_EXEC:
    log_.take_result(thread, 0);
    on_exec(thread);
    return false;
  case 0:
    has_run_ = true;
    stops_.note_progress();
    return on_signal_stop(guest_, thread, stop, log_);
  default: // What is left of an interrupt, or of a SIGCONT.
    return !tape.recall([&] { return stops_.take_suspicion(); }) || park_if_spinning(thread);
  }
}

bool Tracer::park_if_spinning(Thread& thread) {
  std::optional<Wait::Spin> spin = std::exchange(thread.spin, std::nullopt);
  std::optional<int> other_stop;
  {
    SpinFinder finder{stops_, thread};
    if (spin && finder.goes_on(*spin)) {
      has_run_ = false;
    } else {
      spin = finder.other_stop() || thread.has_ended() ? std::nullopt : finder.find();
      has_run_ = has_run_ || spin;
    }
    other_stop = finder.other_stop();
  }
  if (!spin) {
    return !thread.has_ended() && (!other_stop || on_stop(thread, *other_stop));
  }
  if (has_run_) { // Or two threads that free each other would stop the clock.
    guest_.clock.spend(Time{ClockPage::tick});
  }
  only_reads_clock_ = false;
  thread.park(*spin);
  stops_.look_often();
  return false;
}

void Tracer::serve_quietly(Thread& thread, Handler handler, Registers registers) {
  guest_.shortcuts.note_call(quiet_call_.number);
  Decision decision = handler(guest_, thread, quiet_call_);
  log_.expect_result(thread, quiet_call_);
  if (decision.kind == Decision::Kind::answer) {
    registers.skip_call(decision.result);
    thread.store_registers(registers);
    log_.take_result(thread, decision.result);
    return;
  }
  invariant(decision.kind == Decision::Kind::run && !decision.substitute,
            "a quiet handler only answers or runs");
  after_quiet_call_ = std::move(decision.then);
}

void Tracer::on_call_exit(Thread& thread) {
  const long result = thread.load_registers().result();
  const Decision::Then then = std::exchange(after_quiet_call_, nullptr);
  if (then) {
    invariant(then(result) == result, "a quiet handler leaves the kernel's result as it is");
  }
  log_.take_result(thread, result);
}

bool Tracer::on_call_entry(Thread& thread) {
  settle();
  if (watch.lines()) {
    read_output();
  }
  if (reaction == pb::RobotOrder::HALT) {
    return false;
  }
  const Registers registers = thread.load_registers();
  if (const Handler handler = calls_.quiet_handler_of(registers.call_number());
      handler != nullptr && !is_lingering_close(guest_, thread, registers)) {
    quiet_call_ = {registers.call_number(), registers.arguments()};
    if (!passes_journal(thread, quiet_call_)) {
      return false;
    }
    serve_quietly(thread, handler, registers);
    return true;
  }
  stops_.note_progress();
  const bool is_restart = thread.enter_call(registers);
  calls_seen += is_restart ? 0 : 1;
  return is_restart || !guest_.clock.slice_is_over();
}

} // namespace covey
