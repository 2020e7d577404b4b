#include <filesystem>

#include "backends/containers/compose.hpp"
#include "cli/commands/commands.hpp"
#include "cli/key_files.hpp"
#include "cli/options.hpp"
#include "cli/output/console.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

Exit print_compose_file(const Arguments& arguments) {
  std::optional<std::string> keys;
  if (key_from(arguments, Role::world) && key_from(arguments, Role::agent)) {
    keys = std::filesystem::canonical(arguments.text("keys").value());
  }
  const Scenario scenario = scenario_from(arguments).scenario;
  if (scenario.expect.checker || scenario.physics) {
    throw InputError("the world's container can run neither expect.checker nor world.physics; use "
                     "`covey run --backend containers`, which keeps the world outside");
  }
  if (std::ranges::any_of(scenario.groups, &Group::has_services)) {
    throw InputError("robots from `rootfs` or a Compose file need this machine's cache of images; "
                     "use `covey run --backend containers`");
  }
  std::ranges::for_each(missing_images(scenario), note);
  print(compose_file(scenario, image_from(arguments), keys));
  return Exit::success;
}

} // namespace

Subcommand compose_command() {
  return {.name = "compose",
          .usage = "SCENARIO [OPTIONS]",
          .summary = "Print a Compose file that runs a scenario, with a container per agent",
          .operand = scenario_operand,
          .options = {option::seed,
                      option::set,
                      option::image,
                      {"keys", "DIR",
                       "write it for `docker stack deploy`, with these keys as secrets"}},
          .examples = "  covey compose lossy > lossy.yml && docker compose -f lossy.yml up\n"
                      "  covey compose lossy --keys keys > stack.yml && docker stack deploy -c "
                      "stack.yml search\n",
          .run = print_compose_file};
}

} // namespace covey
