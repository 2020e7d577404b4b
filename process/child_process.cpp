#include "process/child_process.hpp"

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>

#include <fcntl.h>
#include <poll.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/core.h>

#include "util/text.hpp"

namespace covey {

namespace {

/// The words as a null-terminated list, which points into them.
std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

std::vector<std::string> environment_with(std::vector<std::string> words) {
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name{*entry, std::strcspn(*entry, "=") + 1};
    if (std::ranges::none_of(words,
                             [&](const std::string& given) { return given.starts_with(name); })) {
      words.emplace_back(*entry);
    }
  }
  return words;
}

/// Where a program of that name may be. `execvp` would look there too, but hands a file without a
/// #! line to a shell.
std::vector<std::string> places_of(const std::string& name) {
  if (name.empty() || name.find('/') != std::string::npos) {
    return {name};
  }
  const char* path = std::getenv("PATH");
  const std::string folders = fmt::format("{}:", path == nullptr ? "/bin:/usr/bin" : path);
  std::vector<std::string> places;
  for (const std::string_view folder : split(folders, ':')) {
    places.push_back(fmt::format("{}/{}", folder.empty() ? "." : folder, name));
  }
  return places;
}

/// False if the parent has gone already.
bool end_with_parent(pid_t parent) {
  return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent;
}

/// All that the child needs before its `exec`, made beforehand. Until then it shares this process's
/// memory, and may only make system calls.
class Launch {
public:
  Launch(const ExecCommand& program, const ChildOptions& options)
      : program_(program), options_(options), words_(program.command),
        variables_(environment_with(options.environment)), places_(places_of(words_.front())),
        arguments_(pointers_to(words_)), environment_(pointers_to(variables_)) {}

  /// `vfork` costs the same however large this process is. `posix_spawn` does too, but cannot tie a
  /// child's life to its parent's.
  [[gnu::noinline]] pid_t start() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask_); // No handler of ours may run in the child.
    const pid_t child = vfork();
    if (child == 0) {
      error_ = become_program();
      _exit(EXIT_FAILURE);
    }
    error_ = child < 0 ? errno : error_;
    pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    return child;
  }

  /// Why it could not be started, or 0.
  int error() const { return error_; }

private:
  /// Returns only with an error's number.
  int become_program() const {
    for (int signal = 1; signal < NSIG; ++signal) {
      if (std::signal(signal, SIG_DFL) == SIG_IGN && !options_.own_group) {
        std::signal(signal, SIG_IGN);
      }
    }
    if (options_.own_group ? setpgid(0, 0) != 0
                           : std::signal(SIGINT, SIG_IGN) == SIG_ERR || !end_with_parent(parent_)) {
      return ESRCH;
    }
    int number = STDIN_FILENO;
    for (const int descriptor : options_.stdio) {
      if (descriptor >= 0 && (dup2(descriptor, number) < 0 || fcntl(number, F_SETFD, 0) < 0)) {
        return errno;
      }
      ++number;
    }
    closefrom(number);
    if (options_.has_fixed_addresses) {
      personality(ADDR_NO_RANDOMIZE);
    }
    if (!program_.folder.empty() && chdir(program_.folder.c_str()) != 0) {
      return errno;
    }
    pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    int error = ENOENT;
    for (const std::string& place : places_) {
      execve(place.c_str(), arguments_.data(), environment_.data());
      error = errno == ENOENT || errno == ENOTDIR ? error : errno;
      if (error != ENOENT && error != EACCES) {
        break;
      }
    }
    return error;
  }

  const ExecCommand& program_;
  const ChildOptions& options_;
  std::vector<std::string> words_;
  std::vector<std::string> variables_;
  std::vector<std::string> places_;
  std::vector<char*> arguments_;
  std::vector<char*> environment_;
  pid_t parent_ = getpid();
  sigset_t mask_{};
  volatile int error_ = 0;
};

std::optional<ChildEnd> look_for_end(pid_t child, int flags) {
  siginfo_t end{};
  while (waitid(P_PID, static_cast<id_t>(child), &end, WEXITED | flags) != 0 && errno == EINTR) {
  }
  return end.si_pid == 0 ? std::nullopt
                         : std::optional{ChildEnd{end.si_code == CLD_EXITED, end.si_status}};
}

} // namespace

ChildProcess::ChildProcess(const ExecCommand& program, const ChildOptions& options) {
  if (options.own_group) {
    kill_switch_.emplace();
  }
  Launch launch{program, options};
  id_ = launch.start();
  if (launch.error() != 0) {
    if (id_ > 0) {
      look_for_end(id_, 0);
    }
    throw std::system_error(launch.error(), std::generic_category());
  }
  // When either end of this pipe closes, as on a SIGKILL here, the kernel kills the child's whole
  // process group. A parent-death signal would reach only the child itself.
  if (kill_switch_) {
    for (const int end : {kill_switch_->read.get(), kill_switch_->write.get()}) {
      fcntl(end, F_SETOWN, -id_);
      fcntl(end, F_SETSIG, SIGKILL);
      fcntl(end, F_SETFL, O_ASYNC);
    }
  }
}

ChildProcess::ChildProcess(const std::function<void()>& work) {
  std::fflush(nullptr); // Or the copy would write it again.
  const pid_t parent = getpid();
  id_ = fork_process();
  if (id_ < 0) {
    throw std::system_error(errno, std::generic_category());
  }
  if (id_ == 0) {
    if (end_with_parent(parent)) {
      work();
    }
    std::fflush(nullptr);
    _exit(EXIT_SUCCESS);
  }
}

ChildProcess::~ChildProcess() {
  kill();
  look_for_end(id_, 0);
}

std::optional<ChildEnd> ChildProcess::end() const { return look_for_end(id_, WNOWAIT | WNOHANG); }

ChildEnd ChildProcess::wait() const { return look_for_end(id_, WNOWAIT).value_or(ChildEnd{}); }

std::optional<ChildEnd>
ChildProcess::wait_until(std::chrono::steady_clock::time_point deadline) const {
  const Descriptor ended = watch();
  for (pollfd ready{ended.get(), POLLIN, 0};
       !end() && std::chrono::steady_clock::now() < deadline;) {
    poll(&ready, 1, 10);
  }
  return end();
}

Descriptor ChildProcess::watch() const {
  return Descriptor{static_cast<int>(syscall(SYS_pidfd_open, id_, 0))};
}

void ChildProcess::kill() const {
  if (kill_switch_) {
    ::kill(-id_, SIGKILL);
  }
  ::kill(id_, SIGKILL); // It may have left its group.
}

} // namespace covey
