#include "covey/covey.hpp"

#include "cli/command_line.hpp"
#include "model/controllers/registry.hpp"

namespace covey {

void add_controller(std::string name, std::function<std::unique_ptr<Controller>()> make,
                    std::optional<Params> defaults) {
  ControllerType type{.name = std::move(name), .make = std::move(make)};
  if (defaults) {
    type.defaults = [fixed = *defaults](std::uint32_t /*agents*/) { return fixed; };
  }
  register_controller(std::move(type));
}

int run_program(int argc, char** argv) { return run_command_line(argc, argv); }

} // namespace covey
