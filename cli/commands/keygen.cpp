#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/key_files.hpp"
#include "cli/output/console.hpp"

namespace covey {

Subcommand keygen_command() {
  return {.name = "keygen",
          .usage = "DIR",
          .summary = "Make the keys that a run needs beyond loopback",
          .operand = "a folder",
          .examples = "  covey keygen keys\n"
                      "  covey world paper --listen 'tcp://*:7000' --keys keys\n",
          .run = [](const Arguments& arguments) {
            write_keys(arguments.operands().front());
            print(fmt::format(
                "wrote world.key, agent.key and control.key to {}\n"
                "Give each machine the one that it needs, and keep them out of git and images.\n",
                arguments.operands().front()));
            return Exit::success;
          }};
}

} // namespace covey
