#include "robot/init/real_time.hpp"

#include <csignal>

#include <poll.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "robot/init/processes.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// False when the power is cut.
bool obey_orders(const Channel& worker, Network& network, Commands& commands) {
  for (pb::RobotOrder order;;) {
    if (const Channel::Got got = worker.receive(order, false); got != Channel::Got::message) {
      return got == Channel::Got::nothing;
    }
    if (order.has_start()) {
      commands.start(order.start());
    } else if (order.has_stop()) {
      for (const pid_t victim : commands.victims_of(order.stop())) {
        kill(victim, SIGKILL);
      }
    } else if (order.has_neighbour()) {
      const pb::RobotOrder::Neighbour& neighbour = order.neighbour();
      if (!network.answer_look_up(neighbour)) { // It is a program that asks, as arping does.
        pb::RobotEvent::Frame& frame = *commands.outbox().add().mutable_frame();
        frame.set_network(neighbour.network());
        frame.set_bytes(neighbour.frame());
      }
    } else if (order.has_links()) {
      network.follow(order.links(), std::nullopt);
    } else if (order.has_paused()) {
      order.paused() ? stop_processes() : continue_processes();
    } else {
      return false;
    }
  }
}

Descriptor watch_children() {
  sigset_t ends;
  sigemptyset(&ends);
  sigaddset(&ends, SIGCHLD);
  sigprocmask(SIG_BLOCK, &ends, nullptr);
  return Descriptor{must(signalfd(-1, &ends, SFD_NONBLOCK | SFD_CLOEXEC), "watch processes")};
}

void reap(const Descriptor& children, Commands& commands) {
  signalfd_siginfo signal{};
  if (read(children.get(), &signal, sizeof signal) < 0) {
    return;
  }
  int status = 0;
  rusage usage{};
  for (pid_t id = 0; (id = wait4(-1, &status, WNOHANG, &usage)) > 0;) {
    commands.on_exit(id, status, usage);
  }
}

} // namespace

void serve_in_real_time(const Channel& worker, Network& network, Commands& commands) {
  using Clock = std::chrono::steady_clock;
  const Descriptor children = watch_children();
  std::vector<int> descriptors{network.local_api()};
  for (const pb::RobotPlan::Interface& planned : commands.plan().interfaces()) {
    descriptors.push_back(network.interfaces().at(static_cast<NetworkId>(planned.network())).tap());
  }
  commands.outbox().tell_ready(descriptors);
  for (auto next_check = Clock::now(); obey_orders(worker, network, commands);) {
    commands.read_output();
    network.mavlink().read(commands.outbox());
    reap(children, commands);
    if (Clock::now() >= next_check) {
      next_check = Clock::now() + commands.check_memory();
    }
    commands.outbox().flush();
    std::vector<pollfd> watched{{worker.descriptor(), POLLIN},
                                {children.get(), POLLIN},
                                {network.mavlink().descriptor(), POLLIN}};
    for (const int output : commands.outputs()) {
      watched.push_back({output, POLLIN});
    }
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(next_check - Clock::now());
    poll(watched.data(), watched.size(), static_cast<int>(std::max<long>(wait.count(), 0)));
  }
  commands.read_output();
  commands.outbox().flush();
}

} // namespace covey
