#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "model/world/swarm_functions.hpp"
#include "util/json.hpp"

namespace covey {

/// How long to wait for an answer, and what to call meanwhile, which may throw.
struct Patience {
  std::chrono::milliseconds timeout{};
  std::function<void()> on_wait = [] {};
};

/// A Python interpreter that serves many agents and runs. Its other half is
/// python/covey_engine/host.py, which describes the lines. All throws `RunError`.
class PythonHost : public PythonFunctions, public std::enable_shared_from_this<PythonHost> {
public:
  /// Imports a class or a function, unless it has already.
  void load(const ExecCommand& name, std::string_view kind, const Patience& patience);

  /// A controller that is `apart` gets its own copy of the interpreter, and so of all globals.
  virtual std::unique_ptr<Controller> make(const ExecCommand& name, bool apart, Patience patience);

  std::optional<Complaint> check(const ExecCommand& invariant, const Swarm& swarm) override;
  double measure(const ExecCommand& metric, const Swarm& swarm) override;

  /// The globals and class attributes that the loaded code has changed, as a list in words.
  std::string changed_globals();

  /// Answers one line. What the user's code raised is thrown as a `ControllerError`.
  std::string ask(std::string_view line, const Patience& patience);
  Json ask_json(const Json& request, const Patience& patience);

  /// False before the first line, and after the interpreter has died.
  virtual bool is_alive() const = 0;

protected:
  virtual std::string exchange(std::string_view line, const Patience& patience) = 0;
  [[noreturn]] static void fail(std::string_view reply);
};

/// One life of one agent's controller.
class PythonController : public Controller {
public:
  PythonController(std::shared_ptr<PythonHost> host, const ExecCommand& name, bool apart,
                   Patience patience);
  ~PythonController() override;
  PythonController(const PythonController&) = delete;
  PythonController& operator=(const PythonController&) = delete;

  void start(const Start& start, Action& action) override;
  void step(const Observation& observation, Action& action) override;

protected:
  std::uint64_t handle() const { return handle_; }
  std::size_t features() const { return features_; }

private:
  void consult(Action& action);

  std::shared_ptr<PythonHost> host_;
  Patience patience_;
  std::uint64_t handle_ = 0;
  std::size_t features_ = 0;
  std::string request_;
};

/// The interpreter in which Covey runs, if it does; or else a child of the calling thread.
PythonHost& python_host();

/// For the extension module, before any run.
void use_own_python(std::shared_ptr<PythonHost> host);
bool runs_in_python();

bool uses_python(const Scenario& scenario);

/// Imports what a scenario names, so that a slip shows before the first step. `timeout` holds for
/// each later call of a function. Throws `InputError`.
void load_python(const Scenario& scenario, std::chrono::milliseconds timeout,
                 bool with_controllers = true);

/// The latest such timeout.
std::chrono::milliseconds python_timeout();

/// Why a run may differ from one with the same seed. `globals` are from `changed_globals`.
std::string kept_state_text(const std::string& globals);

} // namespace covey
