#include <array>
#include <cstdio>

#include <sys/wait.h>
#include <unistd.h>

#include "bench/measurements.hpp"
#include "process/line_protocol.hpp"
#include "util/errors.hpp"

namespace covey::bench {

double bare_pipe() {
  const std::vector<Cell> moves{{2, 2}, {2, 1}, {1, 2}, {3, 2}, {2, 3}};
  std::string request;
  write_request(Observation{10'000, moves.front(), moves}, request);
  std::array<int, 2> input{};
  std::array<int, 2> output{};
  const pid_t child = pipe(input.data()) == 0 && pipe(output.data()) == 0 ? fork() : -1;
  if (child < 0) {
    throw RunError("cannot start the program");
  }
  if (child == 0) {
    dup2(input[0], STDIN_FILENO);
    dup2(output[1], STDOUT_FILENO);
    close(input[1]);
    execlp("python3", "python3", COVEY_ECHO, nullptr);
    _exit(1);
  }
  close(input[0]);
  close(output[1]);
  Stopwatch stopwatch;
  std::array<char, 4096> reply{};
  do {
    ssize_t count = write(input[1], request.data(), request.size());
    do {
      count = count > 0 ? read(output[0], reply.data(), reply.size()) : 0;
    } while (count > 0 && reply.at(static_cast<std::size_t>(count) - 1) != '\n');
    if (count <= 0) {
      throw RunError("the program has ended");
    }
  } while (stopwatch.lap());
  close(input[1]);
  close(output[0]);
  waitpid(child, nullptr, 0);
  return stopwatch.rate(1);
}

} // namespace covey::bench
