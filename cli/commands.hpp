#pragma once

#include "cli/arguments.hpp"

namespace covey {

Command agent_command();
Command analyze_command();
Command check_command();
Command clean_command();
Command compose_command();
Command export_command();
Command fault_command();
Command hunt_command();
Command init_command();
Command keygen_command();
Command plan_command();
Command replay_command();
Command report_command();
Command run_command();
Command sweep_command();
Command world_command();

} // namespace covey
