#include "process/line_process.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <fmt/core.h>

#include "model/limits.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto on_wait_period = 100ms;

ControllerError cannot_start(int error, std::string_view remedy) {
  return ControllerError{fmt::format("could not be started: {}; {}", std::strerror(error), remedy),
                         FailureKind::unstarted};
}

std::string remedy_for(int error, const ExecCommand& program) {
  std::error_code ignored;
  const std::filesystem::path folder{program.folder.empty() ? "." : program.folder};
  if (!std::filesystem::is_directory(folder, ignored)) {
    return fmt::format("its folder {} does not exist", program.folder);
  }
  const std::string& name = program.command.front();
  if (error == ENOENT && name.find(' ') != std::string::npos) {
    return "put a comma between the program and each argument";
  }
  if (!std::filesystem::exists(folder / name, ignored)) {
    return error != ENOENT
               ? "check its permissions, and the system's limits"
               : fmt::format(
                     "it is looked for on PATH, or with a slash from {}",
                     std::filesystem::absolute(folder, ignored).lexically_normal().string());
  }
  return name.find('/') == std::string::npos
             ? fmt::format("write ./{}, or put its interpreter first", name)
             : "make it executable and check its #! line, or put its interpreter first";
}

/// Python would otherwise go through a set of texts in another order in each process.
std::vector<std::string> fixed_hashes() {
  const char* given = std::getenv("PYTHONHASHSEED");
  return {fmt::format("PYTHONHASHSEED={}", given == nullptr ? "0" : given)};
}

} // namespace

LineProcess::LineProcess(const ExecCommand& program, AgentLog log) try
    : log_(std::move(log)),
      child_(program,
             {{input_.read.get(), output_.write.get(), errors_.write.get()}, fixed_hashes()}) {
  output_.write.reset();
  errors_.write.reset();
  fcntl(input_.write.get(), F_SETFL, O_NONBLOCK);
} catch (const std::system_error& error) {
  const int number = error.code().value();
  throw cannot_start(number, number == EMFILE || number == ENFILE ? "raise `ulimit -n`"
                                                                  : remedy_for(number, program));
}

std::string_view LineProcess::ask(std::string_view request, std::chrono::milliseconds timeout,
                                  const std::function<void()>& on_wait) {
  const auto refuse_surplus = [&](std::string_view surplus) {
    if (!surplus.empty()) {
      throw RunError(
          fmt::format("printed {} unasked; it must answer each line with exactly one, and "
                      "logs belong on standard error",
                      excerpt(surplus)));
    }
  };
  if (!answer_.empty()) {
    transfer(0ms);
    refuse_surplus(received_);
  }
  const ssize_t written = write(input_.write.get(), request.data(), request.size());
  unsent_ = request.substr(written > 0 ? static_cast<std::size_t>(written) : 0);
  // Counted in pulses, so that a run that was suspended is not late.
  auto next_call = Clock::now() + on_wait_period;
  for (auto waited = 0ms;;) {
    const std::size_t end = received_.find('\n');
    if (std::min(end, received_.size()) > limits::reply_bytes) {
      throw RunError(fmt::format("floods its output: more than {} bytes without a line end, "
                                 "beginning {}; end each reply with a newline",
                                 limits::reply_bytes, excerpt(received_)));
    }
    if (end != std::string::npos) {
      break;
    }
    if (output_.read.get() < 0 || (!transfer(on_wait_period) && child_.end() && !transfer(0ms))) {
      fail_ended();
    }
    if (Clock::now() >= next_call) {
      next_call = Clock::now() + on_wait_period;
      on_wait();
      waited += on_wait_period;
      if (waited >= timeout && received_.find('\n') == std::string::npos) {
        fail_silent(timeout);
      }
    }
  }
  answer_.assign(received_, 0, received_.find('\n') + 1);
  received_.erase(0, answer_.size());
  if (!unsent_.empty()) {
    refuse_surplus(answer_);
  }
  return std::string_view{answer_}.substr(0, answer_.size() - 1);
}

std::optional<std::string> LineProcess::take_line(std::chrono::milliseconds wait) {
  if (received_.find('\n') == std::string::npos) {
    transfer(wait);
  }
  const std::size_t end = received_.find('\n');
  if (end == std::string::npos) {
    return std::nullopt;
  }
  std::string line = received_.substr(0, end);
  received_.erase(0, end + 1);
  return line;
}

void LineProcess::await_end(Clock::time_point deadline) {
  unsent_ = {};
  while ((output_.read.get() >= 0 || errors_.read.get() >= 0) && Clock::now() < deadline) {
    transfer(std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()));
    received_.resize(std::min(received_.size(), limits::reply_bytes));
  }
}

bool LineProcess::transfer(std::chrono::milliseconds wait) {
  std::array<pollfd, 3> ends{{{output_.read.get(), POLLIN},
                              {errors_.read.get(), POLLIN},
                              {unsent_.empty() ? -1 : input_.write.get(), POLLOUT}}};
  if (poll(ends.data(), ends.size(), std::max(static_cast<int>(wait.count()), 0)) <= 0) {
    return false;
  }
  std::array<char, 65'536> buffer; // Clearing it would cost more than the read.
  const auto take = [&](Descriptor& end) {
    const ssize_t count = read(end.get(), buffer.data(), buffer.size());
    if (count == 0) {
      end.reset();
    }
    return std::string_view{buffer.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
  };
  if (ends[0].revents != 0) {
    received_ += take(output_.read);
  }
  if (const std::string_view text = ends[1].revents != 0 ? take(errors_.read) : ""; !text.empty()) {
    log_.add(text);
  }
  if (ends[2].revents != 0) {
    const ssize_t count = write(input_.write.get(), unsent_.data(), unsent_.size());
    unsent_.remove_prefix(count > 0 ? static_cast<std::size_t>(count) : 0);
  }
  return true;
}

void LineProcess::fail_ended() {
  // Its outputs close a moment before it can be waited for.
  const auto deadline = Clock::now() + 1s;
  await_end(deadline);
  const std::string& last = received_.empty() ? answer_ : received_;
  const std::optional<ChildEnd> end = child_.wait_until(deadline);
  const std::string how = end ? end->text() : "closed its standard output";
  const bool meant_to = !end || (end->exited && end->number == 0);
  const bool killed = end && !end->exited && !end->crashed();
  throw ControllerError(
      fmt::format(
          "{}{}. {}", how,
          meant_to ? "; it must loop until its input ends, as the Python package's run() does" : "",
          last.empty() ? "It printed nothing"
                       : "Its last output: " + excerpt(last.substr(0, last.find('\n')))),
      FailureKind::crash, !killed);
}

void LineProcess::fail_silent(std::chrono::milliseconds timeout) {
  int unread = 0;
  ioctl(input_.read.get(), FIONREAD, &unread);
  std::string cause = unread > 0 ? "it has not read its input, so it hangs or is slow to start"
                                 : "it hangs, or does not flush its output after each line";
  if (!received_.empty()) {
    cause = fmt::format("it printed {} without a line end", excerpt(received_));
  } else if (unread == 0) {
    close_input(); // A program that then exits empties its buffer.
    await_end(Clock::now() + 500ms);
    if (!received_.empty()) {
      cause =
          fmt::format("it printed {} only once its input had ended, so it must flush its output "
                      "after each line, and read a line at a time",
                      excerpt(received_.substr(0, received_.find('\n'))));
    }
  }
  throw ControllerError(
      fmt::format("gave no answer within {} s: {}. If it only needs longer, raise --timeout",
                  in_seconds(timeout), cause),
      FailureKind::hang);
}

} // namespace covey
