#include "process/exec_controllers.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "process/line_process.hpp"
#include "process/line_protocol.hpp"
#include "process/python_host.hpp"
#include "util/errors.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {

using namespace std::chrono_literals;

/// A controller whose work is done by a child.
class ExecControllers::ExecController final : public Controller {
public:
  ExecController(ExecControllers& owner, const ExecCommand& program, AgentId id, bool first_life)
      : owner_(owner), program_(program), id_(id) {
    guarded([&] {
      owner_.children_[id] = std::make_unique<LineProcess>(
          program, AgentLog{owner_.options_.logs, owner_.options_.names.host(id), first_life});
    });
  }

  void start(const Start& start, Action& action) override {
    features_ = start.state.size();
    write_request(start, request_);
    consult(action);
  }

  void step(const Observation& observation, Action& action) override {
    write_request(observation, request_);
    consult(action);
  }

private:
  void consult(Action& action) {
    owner_.call_on_wait_if_due();
    guarded([&] {
      const std::string_view reply = owner_.children_.at(id_)->ask(
          request_, owner_.options_.timeout, [this] { owner_.call_on_wait_if_due(); });
      try {
        read_reply(reply, features_, action);
      } catch (const RunError& error) {
        throw RunError(fmt::format("printed {}: {}", excerpt(reply), error.what()));
      }
    });
  }

  /// Adds the program's name and log to an error, and kills the program.
  template <class Work>
  void guarded(Work work) {
    try {
      work();
    } catch (const RunError& error) {
      const auto child = owner_.children_.extract(id_);
      throw ControllerError(
          fmt::format("`{}` {}{}", printable(shell_line(program_.command), 200), error.what(),
                      child && child.mapped() ? child.mapped()->log().tail_for_error() : ""),
          error);
    }
  }

  ExecControllers& owner_;
  const ExecCommand& program_;
  AgentId id_;
  std::size_t features_ = 0;
  std::string request_;
};

std::vector<Assignment> assignments_of(const Scenario& scenario) {
  std::vector<Assignment> assignments;
  for (const Group& group : scenario.groups) {
    if (group.program) {
      assignments.push_back({{group.first, group.first + group.count - 1}, *group.program});
    }
  }
  return assignments;
}

std::size_t descriptors_for_programs(const Scenario& scenario) {
  std::size_t count = 0;
  for (const Group& group : scenario.groups) {
    const std::size_t children = !group.runs_python() ? group.count : runs_in_python() ? 0 : 1;
    count += group.program ? children * LineProcess::descriptors : 0;
  }
  return count;
}

ExecControllers::ExecControllers(ExecOptions options, std::function<void()> on_wait)
    : options_(std::move(options)), on_wait_(std::move(on_wait)) {}

ExecControllers::~ExecControllers() { stop(); }

void ExecControllers::stop() {
  if (children_.empty()) {
    return;
  }
  const auto deadline = std::chrono::steady_clock::now() + 800ms;
  for (const auto& [id, child] : children_) {
    child->close_input();
  }
  try {
    for (const auto& [id, child] : children_) {
      child->await_end(deadline);
    }
  } catch (const RunError&) { // Their last words do not fit on the disk, and the run is over.
  }
  children_.clear();
}

const ExecCommand* ExecControllers::program_of(AgentId id) const {
  for (const auto& [agents, program] : options_.assignments) {
    if (agents.first <= id && id <= agents.last) {
      return &program;
    }
  }
  return nullptr;
}

std::unique_ptr<Controller> ExecControllers::make(const Boot& boot, Step step) {
  const ExecCommand* program = program_of(boot.start.id);
  if (program == nullptr) {
    return ControllerSource::make(boot, step);
  }
  if (program->is_python) {
    return python_host().make(*program, keeps_python_apart,
                              {options_.timeout, [this] { call_on_wait_if_due(); }});
  }
  return std::make_unique<ExecController>(*this, *program, boot.start.id, step == 0);
}

bool ExecControllers::runs_in_process(const Boot& boot) const {
  const ExecCommand* program = program_of(boot.start.id);
  return program == nullptr ? ControllerSource::runs_in_process(boot)
                            : program->is_python && runs_in_python();
}

void ExecControllers::crashed(AgentId id) { children_.erase(id); }

void ExecControllers::call_on_wait_if_due() {
  if (const auto now = std::chrono::steady_clock::now(); now >= next_call_) {
    next_call_ = now + 90ms;
    on_wait_();
  }
}

} // namespace covey
