#pragma once

#include "robot/init/outbox.hpp"
#include "robot/tracer/thread.hpp"

namespace covey {

/// A call as `--strace` shows it, without its result. Buffers that it fills need that `result`.
std::string describe_call(const Tracee& thread, const Call& call, std::optional<long> result);

/// The record of `--strace`: a line for each stopped call and each signal. It changes no run.
class CallLog {
public:
  /// `outbox` must outlive this. Unless it `is_on`, nothing is logged.
  CallLog(Outbox& outbox, bool is_on) : outbox_(outbox), is_on_(is_on) {}

  bool is_on() const { return is_on_; }

  /// These are about the thread's `call`.
  void note_result(const Thread& thread, long result);
  void note_wait(const Thread& thread) { note_unfinished(thread, "waits"); }
  void note_interruption(const Thread& thread) { note_unfinished(thread, "is interrupted"); }

  void note_signal(const Thread& thread, int signal);

  /// For a call whose result the tracer does not need. While `awaits_result`, it stops the thread
  /// at the call's end all the same, and gives `take_result` that, or none if the thread has ended.
  void expect_result(const Thread& thread, const Call& call);
  bool awaits_result() const { return expected_.has_value(); }
  void take_result(const Thread& thread, std::optional<long> result);

private:
  void note_unfinished(const Thread& thread, std::string_view how);
  void add(const Thread& thread, const std::string& text);

  Outbox& outbox_;
  bool is_on_;
  std::optional<Call> expected_;
  std::string text_at_entry_; ///< After an `exec`, the arguments are gone.
};

} // namespace covey
