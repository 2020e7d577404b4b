#include "robot/init/spawn.hpp"

#include <algorithm>
#include <array>
#include <csignal>
#include <sched.h>
#include <set>
#include <vector>

#include <fcntl.h>
#include <linux/capability.h>
#include <seccomp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "robot/init/image_user.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// The supervisor and init count as processes of the robot's user.
constexpr rlim_t own_processes = 2;

void lower_limit(decltype(RLIMIT_CORE) resource, rlim_t most) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = limit.rlim_max = std::min(limit.rlim_max, most);
  must(setrlimit(resource, &limit), "set a limit");
}

/// Refuses a virtual machine's sockets to its host, which belong to no network namespace. What a
/// robot's root may do to the host's scheduler and memory succeeds, and has no effect.
void install_filter(bool has_tracer, bool is_in_image) {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
  seccomp_attr_set(filter, SCMP_FLTATR_CTL_NNP, 0);
  seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ALLOW);
  const scmp_arg_cmp is_vsock{0, SCMP_CMP_MASKED_EQ, 0xFFFF'FFFF, AF_VSOCK};
  seccomp_rule_add_array(filter, SCMP_ACT_ERRNO(EAFNOSUPPORT), SCMP_SYS(socket), 1, &is_vsock);
  for (const int call : {SCMP_SYS(mlock), SCMP_SYS(mlock2), SCMP_SYS(mlockall)}) {
    seccomp_rule_add(filter, SCMP_ACT_ERRNO(0), call, 0);
  }
  if (!has_tracer) { // That would also tell a program what it has set.
    constexpr std::uint32_t sign = 0x8000'0000;
    for (const auto& [call, test] :
         {std::pair{SCMP_SYS(sched_setscheduler),
                    scmp_arg_cmp{1, SCMP_CMP_MASKED_EQ, 0xFF, SCHED_FIFO}},
          {SCMP_SYS(sched_setscheduler), {1, SCMP_CMP_MASKED_EQ, 0xFF, SCHED_RR}},
          {SCMP_SYS(setpriority), {2, SCMP_CMP_MASKED_EQ, sign, sign}}}) {
      seccomp_rule_add_array(filter, SCMP_ACT_ERRNO(0), call, 1, &test);
    }
  }
  if (is_in_image && !has_tracer) { // It has only one user.
    for (const int call :
         {SCMP_SYS(setuid), SCMP_SYS(setreuid), SCMP_SYS(setresuid), SCMP_SYS(setgid),
          SCMP_SYS(setregid), SCMP_SYS(setresgid), SCMP_SYS(setgroups), SCMP_SYS(chown),
          SCMP_SYS(fchown), SCMP_SYS(lchown), SCMP_SYS(fchownat)}) {
      seccomp_rule_add(filter, SCMP_ACT_ERRNO(0), call, 0);
    }
  }
  must(seccomp_load(filter), "install a seccomp filter");
  seccomp_release(filter);
}

/// For a program that `exec` has just refused.
const char* remedy_for(const std::string& program, bool is_in_image) {
  if (errno != ENOENT) {
    return "check that it is a program, and may be executed";
  }
  if (program.find('/') != std::string::npos && access(program.c_str(), F_OK) == 0) {
    errno = ENOENT;
    return "it is there, but its interpreter is not; check its #! line, which must not end in CR";
  }
  if (program.find(' ') != std::string::npos || program.starts_with('~')) {
    return "no shell reads a command, so put commas between its words, and write $(HOME) for ~";
  }
  return is_in_image ? "check that the image has it"
                     : "install it, or give its path, as in ./robot";
}

/// It spares what is mounted there.
void empty_memory(const Path& folder) {
  struct stat top {};
  stat(folder.c_str(), &top);
  std::error_code busy;
  for (const Path& entry : std::set<Path>{std::filesystem::directory_iterator{folder, busy}, {}}) {
    if (struct stat own{}; lstat(entry.c_str(), &own) == 0 && own.st_dev == top.st_dev) {
      if (S_ISDIR(own.st_mode)) {
        empty_memory(entry);
      }
      std::filesystem::remove(entry, busy);
    }
  }
}

/// A container gets these anew at each start.
void forget_memory(const pb::RobotPlan& plan, const pb::Service& service) {
  for (const pb::Volume& volume : service.volumes()) {
    if (volume.kind() == pb::Volume::MEMORY) {
      empty_memory(volume.target());
    }
  }
  if (plan.services_size() == 1) {
    empty_memory("/dev/shm");
  }
}

void enter_service(const pb::Service& service, const ServiceFiles& files) {
  must(setns(files.mounts.get(), CLONE_NEWNS), "enter a service's files");
  if (const std::string& name = service.host_name(); !name.empty()) {
    must(unshare(CLONE_NEWUTS) == 0 ? sethostname(name.data(), name.size()) : -1,
         "set a service's host name");
  }
}

/// Returns only by throwing.
void become_program(const pb::RobotPlan& plan, const pb::RobotOrder::Start& start,
                    const ServiceFiles* files, int output, const SpawnHooks& hooks) {
  const pb::Service& service = plan.services(static_cast<int>(start.service()));
  if (files != nullptr) {
    enter_service(service, *files);
  }
  if (start.is_restart()) {
    forget_memory(plan, service);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  for (int signal = 1; signal < NSIG; ++signal) {
    std::signal(signal, SIG_DFL);
  }
  setsid();
  umask(022);
  const Descriptor nothing{must(open("/dev/null", O_RDONLY | O_CLOEXEC), "open /dev/null")};
  must(dup2(nothing.get(), STDIN_FILENO) | dup2(output, STDOUT_FILENO) |
           dup2(output, STDERR_FILENO),
       "pass the output on");
  if (std::array<int, 2> silent{}; service.keeps_input_open()) { // It holds the other end itself.
    must(pipe(silent.data()) == 0 ? dup2(silent[0], STDIN_FILENO) : -1, "keep the input open");
    close(silent[0]);
  }
  must(chdir(service.folder().c_str()), "enter the folder " + service.folder(),
       "correct its group's `folder`");
  clearenv();
  for (const std::string& variable : service.environment()) {
    const std::size_t equals = variable.find('=');
    setenv(variable.substr(0, equals).c_str(), &variable[equals + 1], 1);
  }
  if (!plan.has_image_user()) {
    lower_limit(RLIMIT_NPROC, plan.limits().processes() + own_processes);
  }
  lower_limit(RLIMIT_CORE, 1); // With 0, a core would still go to the machine's crash reporter.
  const ImageUser user =
      files != nullptr || plan.has_image_user() ? find_image_user(service.user(), "") : ImageUser{};
  if (!user.home.empty()) {
    setenv("HOME", user.home.c_str(), 0);
  }
  if (files != nullptr && !hooks.in_child) {
    pose_as(user);
  }
  install_filter(hooks.in_child != nullptr, files != nullptr);
  if (hooks.in_child) {
    hooks.in_child();
  }
  // Without these it can neither change its mounts nor reach into init.
  for (const int capability : {CAP_SYS_ADMIN, CAP_SYS_PTRACE}) {
    must(prctl(PR_CAPBSET_DROP, capability), "drop a capability");
  }
  if (plan.has_image_user()) {
    become(user);
  }
  std::vector<std::string> words{start.command().begin(), start.command().end()};
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  execvp(arguments[0], arguments.data());
  must(-1, fmt::format("start \"{}\"", words[0]),
       remedy_for(words[0], files != nullptr || plan.has_image_user()));
}

} // namespace

Spawned spawn(const pb::RobotPlan& plan, const pb::RobotOrder::Start& start,
              const ServiceFiles* files, const SpawnHooks& hooks) {
  Pipe output;
  Pipe failure;
  fchmod(output.write.get(), 0666); // Any user of the robot may open /dev/stdout.
  const pid_t child = must(fork(), "start a process");
  if (child == 0) {
    try {
      become_program(plan, start, files, output.write.get(), hooks);
    } catch (const std::exception& error) {
      [[maybe_unused]] const ssize_t told =
          write(failure.write.get(), error.what(), std::strlen(error.what()));
    }
    _exit(EXIT_FAILURE);
  }
  failure.write.reset();
  if (hooks.in_parent) {
    hooks.in_parent(child);
  }
  std::array<char, 4096> reason{};
  if (const ssize_t size = read(failure.read.get(), reason.data(), reason.size()); size > 0) {
    throw RunError({reason.data(), static_cast<std::size_t>(size)});
  }
  fcntl(output.read.get(), F_SETFL, O_NONBLOCK);
  return {child, std::move(output.read)};
}

} // namespace covey
