#include <csignal>
#include <vector>

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <zmq.hpp>

#include "bench/measurements.hpp"
#include "util/errors.hpp"

namespace covey::bench {
namespace {

zmq::message_t take(zmq::socket_t& socket) {
  zmq::message_t frame;
  if (!socket.recv(frame)) {
    throw RunError("a blocking receive gave nothing");
  }
  return frame;
}

[[noreturn]] void echo(const std::string& endpoint) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::dealer};
  socket.connect(endpoint);
  socket.send(zmq::str_buffer("here"));
  while (true) {
    socket.send(take(socket), zmq::send_flags::none);
  }
}

} // namespace

double bare_barrier(std::uint32_t processes) {
  zmq::context_t context;
  zmq::socket_t socket{context, zmq::socket_type::router};
  socket.bind("tcp://127.0.0.1:*");
  const std::string endpoint = socket.get(zmq::sockopt::last_endpoint);
  std::vector<pid_t> children;
  std::vector<std::string> identities;
  while (children.size() < processes) {
    const pid_t child = fork();
    if (child < 0) {
      throw RunError("cannot fork");
    }
    if (child == 0) {
      echo(endpoint);
    }
    children.push_back(child);
    identities.push_back(take(socket).to_string());
    take(socket);
  }
  Stopwatch stopwatch;
  do {
    for (const std::string& identity : identities) {
      socket.send(zmq::buffer(identity), zmq::send_flags::sndmore);
      socket.send(zmq::str_buffer("a step's frame"));
    }
    for (std::uint32_t part = 0; part < 2 * processes; ++part) {
      take(socket);
    }
  } while (stopwatch.lap());
  for (const pid_t child : children) {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
  }
  return stopwatch.rate(processes);
}

} // namespace covey::bench
