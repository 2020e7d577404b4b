#include "robot/init/commands.hpp"

#include <algorithm>
#include <array>

#include <sys/wait.h>
#include <unistd.h>

#include "model/services.hpp"
#include "process/child_end.hpp"
#include "robot/init/processes.hpp"
#include "robot/init/system.hpp"

namespace covey {

void Commands::start(const pb::RobotOrder::Start& start, const SpawnHooks& hooks) {
  try {
    started_[start.process()] =
        spawn(plan_, start, files_.empty() ? nullptr : &files_.at(start.service()), hooks);
  } catch (const RunError& error) {
    if (!is_probe(start.process()) && !is_health_check(start.process())) {
      throw;
    }
    tell_exit(start.process(), fmt::format("did not run ({})", error.what()), W_EXITCODE(1, 0));
  }
}

// Each command leads a session, and a service's processes are those in its mount namespace.
std::vector<pid_t> Commands::victims_of(const pb::RobotOrder::Stop& order) const {
  std::vector<pid_t> victims = processes_in(files_.at(order.service()).mounts);
  std::erase_if(victims, [&](pid_t id) {
    const auto leader =
        std::ranges::find(started_, getsid(id), [](const auto& entry) { return entry.second.id; });
    const std::uint32_t process = leader == started_.end() ? 0 : leader->first;
    return order.only_check() ? !is_health_check(process) : is_probe(process);
  });
  return victims;
}

std::vector<int> Commands::outputs() const {
  std::vector<int> descriptors{assertions_.descriptor()};
  for (const auto& [process, spawned] : started_) {
    if (spawned.output.get() >= 0) {
      descriptors.push_back(spawned.output.get());
    }
  }
  return descriptors;
}

bool Commands::read_output() {
  bool ends_line = false;
  static std::array<char, 65'536> text; // All that a pipe holds.
  for (auto& [process, spawned] : started_) {
    const ssize_t size = read(spawned.output.get(), text.data(), text.size());
    if (size == 0) {
      spawned.output.reset();
    } else if (size > 0) {
      pb::RobotEvent& event = outbox_.add();
      event.mutable_output()->set_process(process);
      event.mutable_output()->set_text(text.data(), static_cast<std::size_t>(size));
      ends_line = ends_line || event.output().text().find('\n') != std::string::npos;
    }
  }
  assertions_.read(outbox_);
  return ends_line;
}

void Commands::on_exit(pid_t id, int status, const rusage& usage) {
  // A process may have been past the limit only between two looks.
  if (const auto peak = static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
      peak > plan_.limits().memory_bytes()) {
    fail_memory(peak);
  }
  for (auto& [process, spawned] : started_) {
    if (spawned.id == id) {
      spawned.id = 0;
      read_output();
      const ChildEnd end{WIFEXITED(status),
                         WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status)};
      tell_exit(process, end.text(), status);
    }
  }
}

std::chrono::milliseconds Commands::check_memory() const {
  constexpr std::uint64_t fastest_bytes_per_ms = 4'000'000;
  const std::uint64_t limit = plan_.limits().memory_bytes();
  const std::uint64_t used = memory_in_use(limit);
  if (used > limit) {
    fail_memory(used);
  }
  return std::chrono::milliseconds{
      std::clamp<std::uint64_t>((limit - used) / fastest_bytes_per_ms, 10, 500)};
}

void Commands::tell_exit(std::uint32_t process, const std::string& how, int status) const {
  pb::RobotEvent& event = outbox_.add();
  event.mutable_exit()->set_process(process);
  event.mutable_exit()->set_how(how);
  event.mutable_exit()->set_succeeded(status == 0);
  event.mutable_exit()->set_was_killed(WIFSIGNALED(status));
}

void Commands::fail_memory(std::uint64_t bytes) const {
  constexpr double mebibyte = 1 << 20;
  throw RunError(fmt::format("used {:.1f} MiB of memory, and its limit is {:.4g} MiB; raise "
                             "limits.memory in its group",
                             static_cast<double>(bytes) / mebibyte,
                             static_cast<double>(plan_.limits().memory_bytes()) / mebibyte));
}

} // namespace covey
