// covey-robot: a worker starts one for each robot, with a `Channel` as its standard input. This
// process is the supervisor, which keeps the disk. For each life of the robot it starts an init in
// new namespaces, and with that init all that ran there ends.

#include <csignal>
#include <optional>

#include <sched.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/init/file_system.hpp"
#include "robot/init/real_time.hpp"
#include "robot/init/system.hpp"
#include "robot/init/user_namespace.hpp"
#include "robot/tracer/virtual_time.hpp"

namespace covey {
namespace {

/// Runs `work`, and tells the worker what it throws. Returns an exit status.
template <class Work>
int telling_failure(const Channel& worker, Work work) {
  Outbox outbox{worker};
  try {
    work(outbox);
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    pb::RobotEvent& event = outbox.add();
    event.set_failure(error.what());
    event.set_hung(dynamic_cast<const HangError*>(&error) != nullptr);
    outbox.flush();
    return EXIT_FAILURE;
  }
}

void run_init(const Channel& worker, const pb::RobotOrder::PowerOn& robot, const FileSystem& files,
              Outbox& outbox) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const std::string& name = robot.host_name();
  must(sethostname(name.data(), name.size()), "set the host name");
  HostsFiles hosts{robot};
  std::vector<ServiceFiles> services = files.enter(robot, hosts);
  Network network{robot, hosts};
  protect_kernel_settings();
  Commands commands{robot.plan(), std::move(services), outbox};
  if (!robot.has_virtual_time()) {
    network.raise(true);
    for (const pb::RobotPlan::Sysctl& sysctl : robot.plan().sysctls()) {
      apply_sysctl(sysctl);
    }
    serve_in_real_time(worker, network, commands);
    return;
  }
#ifdef __x86_64__
  // Programs inherit this. The tracer has it too, since in a virtual machine switching it on and
  // off at each stop would take twice as long as the stop itself.
  must(prctl(PR_SET_TSC, PR_TSC_SIGSEGV), "trap the time-stamp counter");
  serve_in_virtual_time(robot, worker, network, commands);
#else
  throw RunError("needs an x86-64 processor for virtual time; use clock: {realtime: 100ms}");
#endif
}

/// Returns when the life is over, and none of its processes is left.
void run_one_life(const Channel& worker, const pb::RobotOrder::PowerOn& robot,
                  const FileSystem& files) {
  constexpr long namespaces =
      CLONE_NEWNS | CLONE_NEWNET | CLONE_NEWPID | CLONE_NEWUTS | CLONE_NEWIPC | CLONE_NEWCGROUP;
  const long init = syscall(SYS_clone, namespaces | SIGCHLD, 0, 0, 0, 0);
  if (init < 0) {
    must(-1, "make its namespaces", namespace_remedy());
  }
  if (init == 0) {
    _exit(telling_failure(worker, [&](Outbox& outbox) { run_init(worker, robot, files, outbox); }));
  }
  int status = 0;
  if (waitpid(static_cast<pid_t>(init), &status, 0) < 0 || status != 0) {
    throw RunError("has lost its first process, which is Covey's; was it killed?");
  }
}

class Supervisor {
public:
  /// Returns once the worker has closed the channel. `is_kept` is for one of many runs.
  void serve(const Channel& worker, bool is_kept) {
    bool is_first_life = true;
    std::vector<Descriptor> sent;
    for (pb::RobotOrder order; worker.receive(order, true, &sent) == Channel::Got::message;
         sent.clear()) {
      if (order.has_serve_run()) {
        const Channel run{std::move(sent.at(0))};
        telling_failure(run, [&](Outbox&) { serve(run, true); });
        continue;
      }
      const pb::RobotOrder::PowerOn& robot = order.power_on();
      FileSystem& files = files_for(robot.plan());
      if (is_first_life || robot.wipes_disk()) {
        files.make_disk(robot.plan().limits());
      }
      is_first_life = false;
      if (is_kept) {
        files.keep_host_files(robot);
      }
      run_one_life(worker, robot, files);
    }
  }

private:
  FileSystem& files_for(const pb::RobotPlan& plan) {
    if (!files_) {
      if (!plan.has_image_user()) { // A container is confined already.
        enter_user_namespace();
      }
      if (unshare(CLONE_NEWNS) != 0) {
        must(-1, "make a mount namespace", namespace_remedy());
      }
      files_.emplace();
    }
    return *files_;
  }

  std::optional<FileSystem> files_;
};

} // namespace
} // namespace covey

// The C library's would read the time-stamp counter; see `run_init`.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  return static_cast<int>(syscall(SYS_clock_gettime, clock, time));
}

int main(int count, char** /*words*/) try {
  if (struct stat input{};
      count > 1 || fstat(STDIN_FILENO, &input) != 0 || !S_ISSOCK(input.st_mode)) {
    std::fputs("covey-robot is a part of `covey run`, which starts it\n", stderr);
    return 2;
  }
  const covey::Channel worker{covey::Descriptor{STDIN_FILENO}};
  umask(0);
  return covey::telling_failure(worker,
                                [&](covey::Outbox&) { covey::Supervisor{}.serve(worker, false); });
} catch (...) { // The failure could not be told. The worker sees this process end.
  return EXIT_FAILURE;
}
