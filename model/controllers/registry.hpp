#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/controllers/call_mark.hpp"
#include "model/turn.hpp"

namespace covey {

/// The controller of a group whose agents each run a program.
inline constexpr std::string_view exec_controller = "exec";

/// A controller that scenarios can name.
struct ControllerType {
  std::string name;
  std::function<std::unique_ptr<Controller>()> make;
  /// Every parameter that it takes, with its default for a swarm of the given size. Without this
  /// it takes any.
  std::function<Params(std::uint32_t agents)> defaults;
  /// The initial state of a group that gives none, where it is not to be drawn.
  std::optional<double> initial_state;
  bool built_in = false;
};

/// All known controllers.
const std::vector<ControllerType>& controller_types();

/// The controller of that name, or null.
const ControllerType* find_controller(std::string_view name);

/// Whether that is a user's C++ controller, which runs in this process.
inline bool is_linked_in(std::string_view name) {
  const ControllerType* type = find_controller(name);
  return type != nullptr && !type->built_in;
}

/// Call it before any run. Throws `std::invalid_argument` if the name is taken.
void register_controller(ControllerType type);

/// Where agents get their controllers. This one knows the registered ones.
class ControllerSource {
public:
  virtual ~ControllerSource() = default;

  /// For an agent that starts at `step`. Throws `RunError`.
  virtual std::unique_ptr<Controller> make(const Boot& boot, Step step);

  /// An agent has crashed, and its controller is gone.
  virtual void crashed(AgentId /*id*/) {}

  /// Whether that agent's controller is a user's, and is called in this process.
  virtual bool runs_in_process(const Boot& boot) const { return is_linked_in(boot.controller); }

  CallMark* mark = nullptr; ///< Where calls of such controllers are marked, if anywhere.
};

} // namespace covey
