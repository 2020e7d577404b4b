#include "python/own_python.hpp"

#include <thread>

#include <unistd.h>

#include "network/deadlines.hpp"
#include "python/action_reader.hpp"
#include "util/base64.hpp"

namespace covey {
namespace {

/// Holds the interpreter's lock, and tells `overdue_thread` of a call of a user's code.
struct UserCall {
  explicit UserCall(std::chrono::milliseconds timeout) : ticks_left(in_ticks(timeout) + 1) {
    all.push_back(this);
  }
  ~UserCall() { std::erase(all, this); }
  UserCall(const UserCall&) = delete;
  UserCall& operator=(const UserCall&) = delete;

  static inline std::vector<UserCall*> all;
  nb::gil_scoped_acquire lock;
  unsigned long thread = PyThread_get_thread_ident();
  std::int64_t ticks_left;
};

/// For what holds Python's objects, and may be dropped without the lock.
struct DeleteUnderLock {
  template <class T>
  void operator()(T* objects) const {
    if (nb::is_alive()) {
      const nb::gil_scoped_acquire lock;
      delete objects;
    }
  }
};

class OwnPython final : public PythonHost {
public:
  explicit OwnPython(nb::object host) : host(std::move(host)) {}

  std::unique_ptr<Controller> make(const ExecCommand& name, bool apart, Patience patience) override;
  bool is_alive() const override { return true; }

  std::optional<Complaint> check(const ExecCommand& invariant, const Swarm& swarm) override {
    return call(python_timeout(), [&]() -> std::optional<Complaint> {
      const nb::object reply = check_(function(invariant), objects.swarm(swarm));
      if (reply.is_none()) {
        return std::nullopt;
      }
      Complaint complaint{nb::str{reply[0]}.c_str()};
      for (const nb::handle agent : nb::object{reply[1]}) {
        complaint.agents.push_back(nb::cast<AgentId>(agent));
      }
      return complaint;
    });
  }

  double measure(const ExecCommand& metric, const Swarm& swarm) override {
    return call(python_timeout(), [&] {
      const nb::object reply = measure_(function(metric), objects.swarm(swarm));
      return reply.is_none() ? std::numeric_limits<double>::quiet_NaN() : nb::cast<double>(reply);
    });
  }

  /// Runs `work` under the lock, and throws what it raises as `ask` would.
  template <class Work>
  std::invoke_result_t<Work> call(std::chrono::milliseconds timeout, Work work) {
    const UserCall user_call{timeout};
    try {
      return work();
    } catch (nb::python_error& error) {
      fail(nb::str{host.attr("failure")(error.value())}.c_str());
    }
  }

  nb::object host;
  ObjectMaker objects;

private:
  std::string exchange(std::string_view line, const Patience& patience) override {
    return call(patience.timeout, [&] {
      return std::string{nb::str{host.attr("answer")(nb::bytes{line.data(), line.size()})}.c_str()};
    });
  }

  nb::handle function(const ExecCommand& name) {
    for (const auto& [known, found] : functions_) {
      if (known == name) {
        return found;
      }
    }
    const nb::tuple words =
        nb::make_tuple(to_base64(name.folder).c_str(), name.source().c_str(), name.name().c_str());
    return functions_.emplace_back(name, host.attr("find")(words)).second;
  }

  nb::object check_ = nb::module_::import_("covey_engine.host").attr("check");
  nb::object measure_ = nb::module_::import_("covey_engine.host").attr("measure");
  std::vector<std::pair<ExecCommand, nb::object>> functions_;
};

/// It starts by the lines, and takes its steps without them.
class OwnController final : public PythonController {
public:
  OwnController(OwnPython& python, const ExecCommand& name, const Patience& patience)
      : PythonController(python.shared_from_this(), name, false, patience), python_(python),
        timeout_(patience.timeout) {}

  void start(const Start& start, Action& action) override {
    PythonController::start(start, action);
    python_.call(timeout_, [&] {
      const nb::object controller = python_.host.attr("controllers")[nb::int_{handle()}];
      parts_.reset(new Parts{controller, ActionReader{controller}});
    });
  }

  void step(const Observation& observation, Action& action) override {
    python_.call(timeout_, [&] {
      const nb::object seen = python_.objects.observation(observation);
      nb::setattr(parts_->controller, parts_->cell, python_.objects.cell(observation.cell));
      const nb::object move =
          own(PyObject_CallMethodOneArg(parts_->controller.ptr(), parts_->step.ptr(), seen.ptr()));
      parts_->reader.read(move, features(), action);
    });
  }

private:
  struct Parts {
    nb::object controller;
    ActionReader reader;
    nb::object cell = interned("cell");
    nb::object step = interned("step");
  };

  OwnPython& python_;
  std::chrono::milliseconds timeout_;
  std::unique_ptr<Parts, DeleteUnderLock> parts_;
};

std::unique_ptr<Controller> OwnPython::make(const ExecCommand& name, bool apart,
                                            Patience patience) {
  if (apart) {
    return PythonHost::make(name, apart, std::move(patience));
  }
  load(name, "class", patience);
  return std::make_unique<OwnController>(*this, name, patience);
}

} // namespace

std::shared_ptr<PythonHost> make_own_python(nb::object host) {
  return std::shared_ptr<OwnPython>{new OwnPython{std::move(host)}, DeleteUnderLock{}};
}

unsigned long overdue_thread() {
  unsigned long thread = 0;
  for (UserCall* call : UserCall::all) {
    thread = --call->ticks_left == 0 ? call->thread : thread;
  }
  return thread;
}

void end_user_calls() {
  for (int tries = 100; tries > 0 && !UserCall::all.empty(); --tries) {
    for (const UserCall* call : UserCall::all) {
      PyThreadState_SetAsyncExc(call->thread, PyExc_SystemExit);
    }
    const nb::gil_scoped_release unlocked;
    std::this_thread::sleep_for(std::chrono::milliseconds{20});
  }
}

pid_t fork_python() {
  const PyGILState_STATE before = PyGILState_Ensure();
  PyOS_BeforeFork();
  const pid_t child = fork();
  const int error = errno;
  if (child == 0) { // It has no other thread, so it keeps the lock.
    PyOS_AfterFork_Child();
    nb::module_::import_("covey_engine.engine").attr("enter_copy")();
  } else {
    PyOS_AfterFork_Parent();
    PyGILState_Release(before);
  }
  errno = error;
  return child;
}

} // namespace covey
