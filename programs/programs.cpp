#include "programs/programs.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/errors.hpp"
#include "model/spelling.hpp"
#include "programs/child.hpp"
#include "programs/json_lines.hpp"
#include "scenarios/reader/text.hpp"

namespace covey {

using namespace std::chrono_literals;

/// A controller whose work is done by a child.
class Programs::Remote final : public Controller {
public:
  Remote(Programs& owner, const Program& program, AgentId id, bool first_life)
      : owner_(owner), program_(program), id_(id) {
    guarded([&] {
      owner_.children_[id] =
          std::make_unique<Child>(program, Log{owner_.options_.logs, id, first_life});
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
    owner_.pulse_if_due();
    guarded([&] {
      const std::string_view reply = owner_.children_.at(id_)->ask(
          request_, owner_.options_.patience, [this] { owner_.pulse_if_due(); });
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
                      child && child.mapped() ? child.mapped()->log().postscript() : ""),
          error);
    }
  }

  Programs& owner_;
  const Program& program_;
  AgentId id_;
  std::size_t features_ = 0;
  std::string request_;
};

std::vector<Assignment> assignments_of(const Scenario& scenario) {
  std::vector<Assignment> assignments;
  AgentId first = 1;
  for (const Group& group : scenario.groups) {
    if (group.program) {
      assignments.push_back({{first, first + group.count - 1}, *group.program});
    }
    first += group.count;
  }
  return assignments;
}

std::size_t descriptors_for_programs(const Scenario& scenario) {
  std::size_t count = 0;
  for (const Group& group : scenario.groups) {
    count += group.program ? group.count * Child::descriptors : 0;
  }
  return count;
}

Programs::Programs(ProgramOptions options, std::function<void()> pulse)
    : options_(std::move(options)), pulse_(std::move(pulse)) {}

Programs::~Programs() { dismiss(); }

void Programs::dismiss() {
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

std::unique_ptr<Controller> Programs::make(const Boot& boot, Step step) {
  const AgentId id = boot.start.id;
  for (const auto& [agents, program] : options_.assignments) {
    if (agents.first <= id && id <= agents.last) {
      return std::make_unique<Remote>(*this, program, id, step == 0);
    }
  }
  return ControllerSource::make(boot, step);
}

void Programs::crashed(AgentId id) { children_.erase(id); }

void Programs::pulse_if_due() {
  if (const auto now = std::chrono::steady_clock::now(); now >= next_pulse_) {
    next_pulse_ = now + 90ms;
    pulse_();
  }
}

} // namespace covey
