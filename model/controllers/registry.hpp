#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/controller.hpp"

namespace covey {

/// A controller that scenarios can name.
struct ControllerType {
  std::string name;
  std::function<std::unique_ptr<Controller>()> make;
  /// Every parameter that it takes, with its default for a swarm of the given size.
  std::function<Params(std::uint32_t agents)> defaults;
  /// The initial state of a group that gives none, where it is not to be drawn.
  std::optional<double> initial_state;
};

/// All known controllers.
const std::vector<ControllerType>& controller_types();

/// The controller of that name, or null.
const ControllerType* find_controller(std::string_view name);

} // namespace covey
