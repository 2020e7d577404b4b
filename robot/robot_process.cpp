#include "robot/robot_process.hpp"

#include <fstream>

#include <fmt/core.h>
#include <poll.h>

#include "network/keys.hpp"
#include "util/errors.hpp"
#include "util/install_paths.hpp"

namespace covey {
namespace {

ExecCommand robot_program() {
  static const std::optional<std::filesystem::path> path = private_file_path("covey-robot");
  if (!path) {
    throw RunError("cannot find covey-robot, which runs unmodified programs; run `./dev build`, or "
                   "install Covey again");
  }
  return {{*path}};
}

} // namespace

RobotProcess::RobotProcess(Clock clock, RobotProcess* kept) try
    : RobotProcess(Channel::make_sockets(), clock, kept) {
} catch (const std::system_error& error) {
  throw RunError(fmt::format("cannot start a robot: {}; use fewer", error.code().message()));
}

RobotProcess::RobotProcess(std::pair<Descriptor, Descriptor> sockets, Clock clock,
                           RobotProcess* kept)
    : channel_(std::move(sockets.first)) {
  if (kept == nullptr) {
    process_.emplace(robot_program(),
                     ChildOptions{.stdio = {sockets.second.get(), -1, -1},
                                  .environment = {key_variable + "="},
                                  .has_fixed_addresses = clock == Clock::virtual_time});
    return;
  }
  pb::RobotOrder order;
  order.set_serve_run(true);
  kept->order_with_file(order, sockets.second.get());
}

RobotProcess::~RobotProcess() {
  channel_ = Channel{Descriptor{}}; // It may be waiting to send.
  if (process_) {
    process_->wait_until(std::chrono::steady_clock::now() + std::chrono::seconds{10});
  }
}

void RobotProcess::order(pb::RobotOrder order, bool waits) {
  if (order.ByteSizeLong() > Channel::most_bytes) {
    throw RunError(
        fmt::format("a robot's command and environment take more than {} bytes; put some in a file",
                    Channel::most_bytes));
  }
  orders_.push_back(std::move(order));
  send_orders(waits);
}

void RobotProcess::order_with_file(const pb::RobotOrder& order, int file) {
  send_orders(true);
  channel_.send(order, true, {file});
}

void RobotProcess::wait_for_events(std::chrono::milliseconds most) {
  pollfd ready{descriptor(), POLLIN, 0};
  poll(&ready, 1, static_cast<int>(most.count()));
}

pid_t RobotProcess::init() const {
  pid_t child = 0;
  std::ifstream{fmt::format("/proc/{0}/task/{0}/children", process_.value().id())} >> child;
  return child;
}

void RobotProcess::send_orders(bool waits) {
  while (!orders_.empty() && channel_.send(orders_.front(), waits)) {
    orders_.pop_front();
  }
}

bool RobotProcess::receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors) {
  send_orders(false);
  const Channel::Got got = channel_.receive(events, false, &descriptors);
  if (got == Channel::Got::closed) {
    throw RunError("a robot has lost its covey-robot process" +
                   (process_ ? ", which " + process_->wait().text() : ""));
  }
  return got == Channel::Got::message;
}

} // namespace covey
