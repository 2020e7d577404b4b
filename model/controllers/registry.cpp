#include "model/controllers/registry.hpp"

#include <algorithm>

#include "model/controllers/consensus.hpp"
#include "model/controllers/gossip.hpp"

namespace covey {

const std::vector<ControllerType>& controller_types() {
  static const std::vector<ControllerType> types{
      {.name = "consensus",
       .make = [] { return std::make_unique<Consensus>(); },
       .defaults =
           [](std::uint32_t agents) {
             return Params{{"alpha", 1.0 / std::max(13U, agents - 1)},
                           {"gain", 1.0},
                           {"stop_when_settled", false}};
           }},
      {.name = "gossip",
       .make = [] { return std::make_unique<Gossip>(); },
       .defaults = [](std::uint32_t) { return Params{}; },
       .initial_state = 0.0},
  };
  return types;
}

const ControllerType* find_controller(std::string_view name) {
  const auto found = std::ranges::find(controller_types(), name, &ControllerType::name);
  return found == controller_types().end() ? nullptr : &*found;
}

} // namespace covey
