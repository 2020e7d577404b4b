#include "tests/support/process.hpp"

#include <chrono>
#include <csignal>
#include <sstream>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/json.hpp"
#include <fmt/core.h>

#include "tests/support/files.hpp"

namespace covey::test {

Json ProcessResult::json() const {
  Json value = Json::parse(out, nullptr, false);
  if (!value.is_object()) {
    throw std::runtime_error("no JSON object in: " + out + err);
  }
  return value;
}

std::string ProcessResult::operator[](const char* key) const {
  const Json value = json().at(key);
  return value.is_string() ? value.get<std::string>() : json_text(value);
}

Process::Process(Words command) {
  std::vector<char*> arguments;
  for (std::string& word : command) {
    arguments.push_back(word.data());
  }
  arguments.push_back(nullptr);
  std::array<int, 2> out{};
  std::array<int, 2> err{};
  if (pipe2(out.data(), O_CLOEXEC) != 0 || pipe2(err.data(), O_CLOEXEC) != 0) {
    throw std::runtime_error("cannot make pipes");
  }
  id_ = fork();
  if (id_ == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(out[1], STDOUT_FILENO);
    dup2(err[1], STDERR_FILENO);
    execvp(arguments[0], arguments.data());
    _exit(127);
  }
  if (id_ < 0) {
    throw std::runtime_error("cannot fork");
  }
  setpgid(id_, id_);
  close(out[1]);
  close(err[1]);
  outputs_ = {out[0], err[0]};
}

Process::~Process() {
  if (!reaped_) {
    kill(-id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  for (const int output : outputs_) {
    close(output);
  }
}

std::string Process::await_line(const std::string& text) {
  const std::string& err = result_.err;
  while (err.find('\n', err.find(text)) == std::string::npos) {
    if (!read_more()) {
      throw std::runtime_error(fmt::format("it ended without saying \"{}\": {}", text, err));
    }
  }
  const std::size_t start = err.find(text) + text.size();
  return err.substr(start, err.find('\n', start) - start);
}

ProcessResult Process::finish() {
  while (read_more()) {
  }
  int status = 0;
  reaped_ = waitpid(id_, &status, 0) == id_;
  result_.status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
  return result_;
}

std::vector<pid_t> Process::children() const {
  std::istringstream numbers{contents(fmt::format("/proc/{0}/task/{0}/children", id_))};
  return {std::istream_iterator<pid_t>{numbers}, {}};
}

pid_t Process::worker_of(int agent) const {
  const std::string mark = fmt::format("--first{0}{1}{0}", '\0', agent);
  for (const pid_t child : children()) {
    if (contents(fmt::format("/proc/{}/cmdline", child)).find(mark) != std::string::npos) {
      return child;
    }
  }
  return 0;
}

bool Process::read_more() {
  constexpr int patience_ms = 200'000;
  std::array<pollfd, 2> polled{{{outputs_[0], POLLIN}, {outputs_[1], POLLIN}}};
  if (outputs_[0] < 0 && outputs_[1] < 0) {
    return false;
  }
  if (poll(polled.data(), polled.size(), patience_ms) == 0) {
    throw std::runtime_error("the process hangs: " + result_.err);
  }
  for (std::size_t i = 0; i < polled.size(); ++i) {
    if (polled.at(i).revents == 0) {
      continue;
    }
    std::array<char, 65'536> buffer{};
    const ssize_t count = read(outputs_.at(i), buffer.data(), buffer.size());
    if (count > 0) {
      (i == 0 ? result_.out : result_.err).append(buffer.data(), static_cast<std::size_t>(count));
    } else {
      close(outputs_.at(i));
      outputs_.at(i) = -1;
    }
  }
  return true;
}

Words covey_with(Words words) {
  words.insert(words.begin(), COVEY_PROGRAM);
  return words;
}

Words in_shell(const std::string& script, const Words& command) {
  Words words{"sh", "-c", script, "sh"};
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

void eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes{1};
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw std::runtime_error("the condition never came true");
    }
    poll(nullptr, 0, 5);
  }
}

bool alive(pid_t process) {
  const std::string status = contents(fmt::format("/proc/{}/status", process));
  return !status.empty() && status.find("State:\tZ") == std::string::npos;
}

std::string own_host(int number) {
  const auto id = static_cast<unsigned>(getpid());
  return fmt::format("127.{}.{}.{}", 1 + (id >> 14U) % 250, (id >> 6U) % 256, id % 64 * 4 + number);
}

Words endless(Words words) {
  words.insert(words.begin() + 1,
               {"paper", "--set", "goal.kind=none", "--set", "max_steps=2e9", "--json"});
  return covey_with(std::move(words));
}

int step_of(const std::string& control) {
  return std::stoi(run_to_end(
      covey_with({"fault", "--control", control, "list", "--json", "--timeout", "60s"}))["step"]);
}

} // namespace covey::test
