#include "model/controllers/registry.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "model/controllers/consensus.hpp"
#include "model/controllers/gossip.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

std::vector<ControllerType>& registry() {
  static std::vector<ControllerType> types{
      {.name = "consensus",
       .make = [] { return std::make_unique<Consensus>(); },
       .defaults =
           [](std::uint32_t agents) {
             return Params{{"alpha", 1.0 / std::max(13U, agents - 1)},
                           {"gain", 1.0},
                           {"stop_when_settled", false}};
           },
       .built_in = true},
      {.name = "gossip",
       .make = [] { return std::make_unique<Gossip>(); },
       .defaults = [](std::uint32_t) { return Params{}; },
       .initial_state = 0.0,
       .built_in = true},
  };
  return types;
}

} // namespace

const std::vector<ControllerType>& controller_types() { return registry(); }

const ControllerType* find_controller(std::string_view name) {
  const auto found = std::ranges::find(registry(), name, &ControllerType::name);
  return found == registry().end() ? nullptr : &*found;
}

void register_controller(ControllerType type) {
  if (type.name == exec_controller || find_controller(type.name) != nullptr) {
    throw std::invalid_argument(
        fmt::format("a controller named \"{}\" exists already; choose another name", type.name));
  }
  registry().push_back(std::move(type));
}

std::unique_ptr<Controller> ControllerSource::make(const Boot& boot, Step /*step*/) {
  if (boot.controller.empty()) {
    throw RunError(
        "it is to run an unmodified program, which a worker never takes from the network; "
        "give `covey agent` the same file, as --scenario FILE");
  }
  if (boot.controller == exec_controller) {
    throw RunError("its group runs a program, and a worker takes none from the network; start it "
                   "as `covey agent --world ENDPOINT -- COMMAND`");
  }
  const ControllerType* type = find_controller(boot.controller);
  if (type == nullptr) {
    throw RunError(fmt::format("this program has no controller \"{}\"; start the world and its "
                               "agents from the same one",
                               boot.controller));
  }
  return type->make();
}

} // namespace covey
