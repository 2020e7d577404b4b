#include "covey/covey.hpp"

#include <algorithm>

#include "cli/command_line.hpp"
#include "model/controllers/registry.hpp"
#include "model/world/swarm_functions.hpp"
#include "util/encoding.hpp"

namespace covey {

namespace {

bool is_all_utf8(const Param& param) {
  if (const auto* map = std::get_if<Params>(&param)) {
    return std::ranges::all_of(
        *map, [](const auto& entry) { return is_utf8(entry.first) && is_all_utf8(entry.second); });
  }
  if (const auto* list = std::get_if<std::vector<Param>>(&param)) {
    return std::ranges::all_of(*list, is_all_utf8);
  }
  return !std::holds_alternative<std::string>(param) || is_utf8(param.text());
}

} // namespace

void add_controller(std::string name, std::function<std::unique_ptr<Controller>()> make,
                    std::optional<Params> defaults) {
  if (!is_utf8(name) || (defaults && !is_all_utf8(*defaults))) {
    throw std::invalid_argument("a controller's name and default parameters must be UTF-8 text, "
                                "which is all that can reach a worker unchanged");
  }
  ControllerType type{.name = std::move(name), .make = std::move(make)};
  if (defaults) {
    type.defaults = [fixed = *defaults](std::uint32_t /*agents*/) { return fixed; };
  }
  register_controller(std::move(type));
}

void add_invariant(const std::string& name, Invariant invariant) {
  invariant_registry().add(name, std::move(invariant));
}

void add_metric(const std::string& name, Metric metric) {
  metric_registry().add(name, std::move(metric));
}

int run_program(int argc, char** argv) { return run_command_line(argc, argv); }

} // namespace covey
