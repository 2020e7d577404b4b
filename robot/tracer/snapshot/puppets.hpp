#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <set>

#include "robot/tracer/clock_page.hpp"
#include "robot/tracer/snapshot/redo.hpp"

namespace covey {

/// Throws the `Obstacle` for a call that has gone otherwise than on the tape.
[[noreturn]] void throw_other_result(long number, long result);

/// A robot's threads while a snapshot is restored. They run none of their own code, but only a stub
/// in the clock's page, which makes lists of calls for the tracer. All throws `RunError`.
class Puppets {
public:
  /// The calls and their data lie here, in each process.
  static constexpr Address scratch = ClockPage::address + (1 << 20);
  static constexpr std::uint64_t scratch_size = 2 * Redo::most_data + (8 << 20);

  /// A call that returns to this address stops no thread.
  static Address stub_return();

  /// `page` must outlive this.
  explicit Puppets(ClockPage& page);
  ~Puppets();
  Puppets(const Puppets&) = delete;
  Puppets& operator=(const Puppets&) = delete;

  /// Has its thread make a call, at the latest by the next `flush`. It must give the same result.
  void queue(Redo redo);
  void queue(pid_t thread, long number, const Arguments& arguments, long result = 0) {
    queue({{thread, Redo::Way::in_thread, 0, number, arguments, result}});
  }
  /// Returns the last call's result. After an `exec`, the thread is left at that event.
  long flush();

  /// Ends a thread that is to end, by force unless it has called `exit`, and reaps it.
  void await_end(pid_t id, bool by_force);

  /// Leaves a thread stopped as if before a call. A `leader` also gives up the scratch memory.
  void release(pid_t thread, bool is_leader);

private:
  /// As the stub reads it.
  struct StubCall {
    long number = -1;
    Arguments arguments{};
    long result = 0;
  };

  /// Without scratch memory.
  void run_alone(pid_t thread, const StubCall& call);
  long run(pid_t id, Address calls, Redo::Way last);
  /// Returns the stop of that thread, if one has come.
  std::optional<int> wait_once(pid_t thread);

  char* stub_;
  std::optional<Registers> registers_; ///< Any that are valid.
  pid_t thread_ = 0;                   ///< These four are the queue.
  std::vector<StubCall> calls_;
  std::string data_;
  Redo::Way last_way_{};
  std::set<pid_t> with_scratch_;
  std::set<pid_t> born_;
  std::set<pid_t> ended_;
  std::optional<std::chrono::steady_clock::time_point> waiting_since_;
};

} // namespace covey
