#pragma once

#include "cli/arguments.hpp"

namespace covey {

Subcommand agent_command();
Subcommand analyze_command();
Subcommand check_command();
Subcommand clean_command();
Subcommand compose_command();
Subcommand explain_command();
Subcommand export_command();
Subcommand fault_command();
Subcommand hunt_command();
Subcommand init_command();
Subcommand inspect_command();
Subcommand keygen_command();
Subcommand plan_command();
Subcommand replay_command();
Subcommand report_command();
Subcommand retest_command();
Subcommand run_command();
Subcommand schema_command();
Subcommand sweep_command();
Subcommand world_command();

} // namespace covey
