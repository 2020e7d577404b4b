#include "studies/sandbox.hpp"

#include <csignal>
#include <cstring>
#include <mutex>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fmt/core.h>

#include "process/child_process.hpp"

namespace covey {

Sandbox::Sandbox(std::chrono::milliseconds timeout, const std::function<void(CallMark&)>& work)
    : timeout_(timeout) {
  static std::mutex forking; // Or another thread's copy would hold this one's pipe open.
  const std::scoped_lock lock{forking};
  std::fflush(nullptr); // Or the copy would write it again.
  const pid_t parent = getpid();
  std::array<int, 2> ends{-1, -1};
  id_ = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (id_ == 0) {
    live(parent, work);
  }
  const int error = errno;
  close(ends[1]);
  pipe_ = ends[0];
  if (id_ < 0) {
    close(pipe_);
    throw RunError(
        fmt::format("cannot start a process: {}; use fewer --threads", std::strerror(error)));
  }
}

Sandbox::~Sandbox() {
  kill(id_, SIGKILL);
  reap(id_);
  close(pipe_);
}

void Sandbox::live(pid_t parent, const std::function<void(CallMark&)>& work) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // MPI's handlers would print a stack for every crash.
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGSEGV}) {
    std::signal(signal, SIG_DFL);
  }
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent) {
    try {
      work(status_->mark);
      status_->progress = Status::done;
    } catch (const std::exception& error) {
      status_->error = std::string{error.what()};
      status_->progress =
          dynamic_cast<const InputError*>(&error) != nullptr ? Status::refused : Status::broken;
    }
  }
  std::fflush(nullptr);
  _exit(0);
}

void Sandbox::await(std::span<pollfd> ends) { poll(ends.data(), ends.size(), 50); }

bool Sandbox::over() {
  const std::optional<std::string> end = describe_end(id_);
  if (!end) {
    if (hangs()) {
      blame_controller(FailureKind::hang, "its controller did not return, so it hangs");
    }
    return failure_.has_value();
  }
  switch (status_->progress) {
  case Status::working:
    blame_controller(FailureKind::crash, "its process " + *end);
    break;
  case Status::refused:
    throw InputError(status_->error.str());
  case Status::broken:
    throw RunError(status_->error.str());
  case Status::done:
    break;
  }
  return true;
}

bool Sandbox::hangs() {
  // A long gap between two looks means that this process was suspended too.
  constexpr std::chrono::steady_clock::duration longest_gap = std::chrono::milliseconds{200};
  const auto now = std::chrono::steady_clock::now();
  const auto gap = std::min(now - std::exchange(looked_at_, now), longest_gap);
  const std::uint64_t call = status_->mark.count;
  const bool same_call = std::exchange(call_, call) == call && call % 2 == 1;
  in_call_ = same_call ? in_call_ + gap : gap.zero();
  return in_call_ >= timeout_;
}

void Sandbox::blame_controller(FailureKind failure_kind, const std::string& what) {
  const CallMark& mark = status_->mark;
  if (mark.count == 0) {
    throw RunError(fmt::format("a worker is gone: {}", what));
  }
  failure_ = {failure_kind, mark.agent, mark.step,
              controller_failure_text(mark.agent, mark.step, what)};
}

} // namespace covey
