#include "robot/tracer/thread.hpp"

#include "util/invariant.hpp"

namespace covey {

void Thread::change(State from, State to) {
  invariant(state_ == from, "a thread changes its state only as thread.hpp shows");
  state_ = to;
}

void Thread::start_at(Deadline time) {
  change(State::resumable, State::starting);
  wait_ = {.until = time};
}

bool Thread::enter_call(const Registers& at_entry) {
  change(State::resumable, State::at_call);
  registers = at_entry;
  if (call && call->number == registers.call_number() && call->arguments == registers.arguments()) {
    return true;
  }
  call = Call{registers.call_number(), registers.arguments()};
  return false;
}

void Thread::begin_wait(Wait wait) {
  change(State::at_call, State::waiting);
  wait_ = std::move(wait);
}

void Thread::end_wait() {
  if (is_waiting()) {
    state_ = state_ == State::waiting ? State::at_call : State::resumable;
    wait_ = {};
  }
}

void Thread::leave_call() { change(State::at_call, State::resumable); }

void Thread::park(const Wait::Spin& loop) {
  change(State::resumable, State::spinning);
  wait_ = {.for_activity = true};
  spin = loop;
}

void Thread::begin_vfork() { change(State::resumable, State::in_vfork); }

void Thread::end_vfork() { state_ = state_ == State::in_vfork ? State::resumable : state_; }

void Thread::exit_alone() { change(State::resumable, State::exited); }

void Thread::end() {
  state_ = State::gone;
  wait_ = {};
  call.reset();
}

} // namespace covey
