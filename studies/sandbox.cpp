#include "studies/sandbox.hpp"

#include <csignal>

#include <sys/resource.h>

#include <fmt/core.h>

namespace covey {

Sandbox::Sandbox(std::chrono::milliseconds timeout, const std::function<void(CallMark&)>& work) try
    : timeout_(timeout), child_([&] { run_in_copy(work); }) {
} catch (const std::system_error& error) {
  throw RunError(
      fmt::format("cannot start a process: {}; use fewer --threads", error.code().message()));
}

void Sandbox::run_in_copy(const std::function<void(CallMark&)>& work) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // MPI's handlers would print a stack for every crash.
  for (const int signal : {SIGABRT, SIGBUS, SIGFPE, SIGSEGV}) {
    std::signal(signal, SIG_DFL);
  }
  try {
    work(status_->mark);
    status_->progress = Status::done;
  } catch (const std::exception& error) {
    status_->error = std::string{error.what()};
    status_->progress =
        dynamic_cast<const InputError*>(&error) != nullptr ? Status::refused : Status::broken;
  }
}

void Sandbox::await(std::span<pollfd> ends) { poll(ends.data(), ends.size(), 50); }

bool Sandbox::over() {
  const std::optional<ChildEnd> end = child_.end();
  if (!end) {
    if (hangs()) {
      blame_controller(FailureKind::hang, "its controller did not return, so it hangs");
    }
    return failure_.has_value();
  }
  switch (status_->progress) {
  case Status::working:
    blame_controller(FailureKind::crash, "its process " + end->text());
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
  const std::pair<std::uint64_t, AgentId> call{status_->mark.count, status_->mark.agent};
  const bool same_call = call_ == call && call.first % 2 == 1;
  call_ = call;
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
