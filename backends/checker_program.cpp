#include "backends/checker_program.hpp"

#include <cstring>

#include <poll.h>
#include <unistd.h>

#include <fmt/core.h>

#include "backends/checker_reply.hpp"
#include "process/child_process.hpp"
#include "trace/export.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

[[noreturn]] void fail_for_room() {
  throw RunError(fmt::format("cannot keep the run for its checker: {}; make room in /tmp",
                             std::strerror(errno)));
}

/// Reads until the child has ended, and keeps the last of it. False if that takes too long.
bool read_to_end(int output, const ChildProcess& child, std::chrono::milliseconds timeout,
                 std::string& tail) {
  constexpr std::size_t kept = 16'384;
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  pollfd ready{output, POLLIN, 0};
  for (std::array<char, kept> bytes; std::chrono::steady_clock::now() < deadline;) {
    const bool ended = child.end().has_value();
    if (poll(&ready, 1, ended ? 0 : 1) <= 0) {
      if (ended) {
        return true;
      }
    } else if (const ssize_t count = read(output, bytes.data(), kept); count > 0) {
      tail.append(bytes.data(), static_cast<std::size_t>(count));
      tail.erase(0, tail.size() - std::min(tail.size(), kept));
    } else {
      ready.fd = -1;
    }
  }
  return false;
}

/// Python exits with 1 on any exception, so a slip in a checker would read as its verdict.
std::string place_of_exception(std::string_view output) {
  const std::size_t start = output.rfind("\n  File \"");
  if (start == std::string_view::npos ||
      output.substr(output.rfind('\n') + 1).starts_with("AssertionError")) {
    return "";
  }
  const std::string_view line = output.substr(start + 1, output.find('\n', start + 1) - start - 1);
  return fmt::format(" (an exception in the checker: {})", without_blanks(line));
}

} // namespace

CheckerProgram::CheckerProgram(const Scenario& scenario, std::chrono::milliseconds timeout)
    : program_(scenario.expect.checker.value()), names_(scenario.names()),
      networks_(scenario.networks), timeout_(timeout), export_(std::tmpfile(), std::fclose) {
  if (!export_) {
    fail_for_room();
  }
}

void CheckerProgram::on_snapshot(const Snapshot& snapshot) {
  FILE* file = export_.get();
  last_step_ = snapshot.step;
  agents_ = snapshot.size();
  const bool ready =
      snapshot.step > 0 || (fseek(file, 0, SEEK_SET) == 0 && ftruncate(fileno(file), 0) == 0);
  if (!ready || std::fputs(json_line(snapshot, names_, networks_).c_str(), file) == EOF) {
    fail_for_room();
  }
}

std::optional<Verdict> CheckerProgram::review(Metrics& metrics) {
  try {
    Verdict verdict = consult(metrics);
    return is_success(verdict.outcome) ? std::nullopt : std::optional{std::move(verdict)};
  } catch (const RunError& error) {
    return verdict_of(error);
  }
}

Verdict CheckerProgram::consult(Metrics& metrics) {
  const int input = fileno(export_.get());
  if (std::fflush(export_.get()) != 0 || lseek(input, 0, SEEK_SET) != 0) {
    fail_for_room();
  }
  const std::string name =
      fmt::format("the checker `{}`", printable(shell_line(program_.command), 200));
  std::string said;
  std::optional<ChildEnd> end;
  try {
    Pipe output;
    const ChildProcess child{program_, {{input, output.write.get(), output.write.get()}}};
    output.write.reset();
    end = read_to_end(output.read.get(), child, timeout_, said) ? child.end() : std::nullopt;
  } catch (const std::system_error& error) {
    throw RunError(fmt::format("{} could not be started in {}: {}; correct expect.checker", name,
                               program_.folder, error.code().message()));
  }
  said.erase(said.find_last_not_of(" \r\n") + 1);
  const std::string place = place_of_exception(said);
  const CheckerReply reply =
      read_checker_reply(said.substr(said.rfind('\n') + 1), last_step_, agents_, name);
  said = reply.reason + place;
  said = said.empty() ? "" : ": " + printable(said, 400);
  if (!end) {
    throw RunError(fmt::format("{} did not finish in time; raise --timeout", name));
  }
  if (!end->exited || end->number > 1) {
    throw RunError(fmt::format("{} {}, and only 0 and 1 are verdicts{}", name, end->text(), said));
  }
  for (const auto& [metric, value] : reply.metrics) {
    if (!metrics.emplace(metric, value).second) {
      throw RunError(fmt::format("{} gives the metric {}, which the scenario has too; rename one",
                                 name, excerpt(metric)));
    }
  }
  const Violation violation{.expectation = "checker",
                            .agent = reply.agents.empty() ? 0 : reply.agents.front(),
                            .step = reply.step,
                            .agents = reply.agents};
  const std::string when = violation.step ? fmt::format(" at step {}", *violation.step) : "";
  return end->number == 0
             ? Verdict{Outcome::completed}
             : Verdict{Outcome::violation, "the checker rejected the run" + when + said, violation};
}

} // namespace covey
