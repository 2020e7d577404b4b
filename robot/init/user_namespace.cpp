#include "robot/init/user_namespace.hpp"

#include <array>

#include <grp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "images/layout.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// The kernel exempts the machine's root from the limit on processes, and lets it write to
/// sysctls. So root trades places with a spare user. All other users stay as they are, which lets
/// the robot's root read their files, and the machine root's.
bool map_all_users(pid_t process, const char* file) {
  const std::string path = fmt::format("/proc/{}/{}", process, file);
  const auto up_to = [&](std::uint32_t last) {
    return write_small_file(path, fmt::format("0 {0} 1\n1 1 {1}\n{0} 0 1\n{2} {2} {3}\n", spare_id,
                                              spare_id - 1, spare_id + 1, last - spare_id)) == 0;
  };
  return up_to(0xFFFF'FFFE) || up_to(0xFFFF); // The second in a rootless container.
}

void unshare_users() { must(unshare(CLONE_NEWUSER), "make a user namespace", namespace_remedy()); }

/// Only a process outside the namespace may map more than one user.
bool unshare_with_all_users() {
  Pipe unshared;
  const pid_t parent = getpid();
  const pid_t mapper = must(fork(), "start a process");
  if (mapper == 0) {
    unshared.write.reset();
    char byte = 0;
    _exit(read(unshared.read.get(), &byte, 1) == 1 && map_all_users(parent, "uid_map") &&
                  map_all_users(parent, "gid_map")
              ? EXIT_SUCCESS
              : EXIT_FAILURE);
  }
  unshare_users();
  must(write(unshared.write.get(), "", 1), "write to a pipe");
  int status = 0;
  return waitpid(mapper, &status, 0) == mapper && status == 0;
}

} // namespace

const char* namespace_remedy() {
  struct Setting {
    const char* file;
    std::string_view forbidding;
    const char* remedy;
  };
  static constexpr std::array settings{
      Setting{"user/max_user_namespaces", "0\n",
              "run `sudo sysctl user.max_user_namespaces=16384`"},
      Setting{"kernel/unprivileged_userns_clone", "0\n",
              "run `sudo sysctl kernel.unprivileged_userns_clone=1`"},
      Setting{"kernel/apparmor_restrict_unprivileged_userns", "1\n",
              "run `sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0`"}};
  const int error = errno;
  const char* remedy =
      error == ENOSPC
          ? "raise the limits in /proc/sys/user, as with `sudo sysctl "
            "user.max_user_namespaces=16384`"
          : "robots need Linux 5.14 or later, and no chroot. In Docker, add --security-opt "
            "seccomp=unconfined, apparmor=unconfined and systempaths=unconfined, or run Covey "
            "outside, with --backend containers";
  for (const Setting& setting : settings) {
    if (read_small_file(std::string{"/proc/sys/"} + setting.file) == setting.forbidding) {
      remedy = setting.remedy;
    }
  }
  errno = error;
  return remedy;
}

void enter_user_namespace() {
  const uid_t user = geteuid();
  const gid_t group = getegid();
  if (user != 0) {
    unshare_users();
  } else if (unshare_with_all_users()) {
    must(setgroups(0, nullptr) | setresgid(0, 0, 0) | setresuid(0, 0, 0),
         "become the robot's root");
    prctl(PR_SET_DUMPABLE, 1); // The change of user has closed its own files in /proc to it.
    return;
  }
  must(write_small_file("/proc/self/setgroups", "deny") |
           write_small_file("/proc/self/uid_map", fmt::format("0 {} 1", user)) |
           write_small_file("/proc/self/gid_map", fmt::format("0 {} 1", group)),
       "become root in a user namespace", namespace_remedy());
}

} // namespace covey
