#include "process/child_process.hpp"

#include <algorithm>
#include <csignal>
#include <cstring>

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/core.h>

namespace covey {

int spawn(const ExecCommand& program, std::array<int, 3> descriptors, pid_t& child,
          std::vector<std::string> more) {
  std::vector<std::string> words = program.command;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name{*entry, std::strcspn(*entry, "=") + 1};
    if (std::ranges::none_of(more,
                             [&](const std::string& given) { return given.starts_with(name); })) {
      more.emplace_back(*entry);
    }
  }
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  int number = STDIN_FILENO;
  for (const int descriptor : descriptors) {
    posix_spawn_file_actions_adddup2(&files, descriptor, number++);
  }
  posix_spawn_file_actions_addclosefrom_np(&files, number);
  if (!program.folder.empty()) {
    posix_spawn_file_actions_addchdir_np(&files, program.folder.c_str());
  }
  sigset_t all_signals;
  sigfillset(&all_signals);
  posix_spawnattr_t settings;
  posix_spawnattr_init(&settings);
  posix_spawnattr_setsigdefault(&settings, &all_signals);
  posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&child, words.front().c_str(), &files, &settings,
                                 pointers_to(words).data(), pointers_to(more).data());
  posix_spawnattr_destroy(&settings);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

std::optional<std::string> describe_end(pid_t child) {
  siginfo_t end{};
  if (waitid(P_PID, static_cast<id_t>(child), &end, WEXITED | WNOHANG | WNOWAIT) != 0 ||
      end.si_pid == 0) {
    return std::nullopt;
  }
  return end.si_code == CLD_EXITED
             ? fmt::format("exited with status {}", end.si_status)
             : fmt::format("was killed by signal {} ({})", end.si_status, strsignal(end.si_status));
}

int reap(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

} // namespace covey
