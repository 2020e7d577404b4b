#pragma once

#include "backends/backend.hpp"
#include "cli/arguments.hpp"
#include "config/scenario_reader.hpp"
#include "report/report_file.hpp"
#include "studies/sweep/sweep.hpp"

/// The options that several commands share.
namespace covey::option {

inline constexpr Option set{"set", "KEY=VALUE",
                            "change the scenario, with a dotted key and a YAML value; repeatable",
                            true};
inline constexpr Option json{"json", "", "print the result as one JSON object"};
inline constexpr Option seed{"seed", "S", "use this seed instead of the scenario's"};
inline constexpr Option first_seed{"seed", "S", "begin with this seed instead of the scenario's"};
inline constexpr Option threads{"threads", "T", "make this many runs at once (one per core)"};
inline constexpr Option program_timeout{"timeout", "TIME",
                                        "give up on a controller that is silent this long (10s)"};
inline constexpr Option trace{"trace", "FILE.mcap", "record the run"};
inline constexpr Option no_payloads{"no-payloads", "", "leave what messages said out of the trace"};
inline constexpr Option pcap{"pcap", "FILE.pcapng",
                             "capture what unmodified programs sent and received"};
inline constexpr Option frames{"frames", "", "add the cameras' whole frames to the trace"};
inline constexpr Option report{"report", "FILE.html", "also make a web page of the result"};
inline constexpr Option watch{"watch", "",
                              "show the run live in a browser, and steer it from there"};
inline constexpr Option watch_port{"watch-port", "PORT", "serve that view on this loopback port"};
inline constexpr Option backend{
    "backend", "NAME",
    "actors, processes, containers or direct (actors, or direct for programs alone)"};
inline constexpr Option image{"image", "NAME", "Covey's own Docker image (COVEY_IMAGE, or covey)"};
inline constexpr Option keys{"keys", "DIR",
                             "talk only to holders of these keys, from `covey keygen`"};
inline constexpr Option workers{
    "workers", "W",
    "share the agents among W threads (actors) or processes; by default "
    "`processes` starts one per agent"};
inline constexpr Option control{"control", "ENDPOINT",
                                "take `covey fault` commands on this address"};
inline constexpr Option pace{"pace", "TIME", "let each step last at least this long, as in 200ms"};
inline constexpr Option timeout{
    "timeout", "TIME", "give up on a worker (30s) or a program (10s) that is silent this long"};
inline constexpr Option logs{
    "logs", "DIR",
    "keep each robot's output, or controller's standard error, here, as agent-N.log"};
inline constexpr Option strace{"strace", "DIR",
                               "keep each robot's system calls here, as agent-N.strace"};
inline constexpr Option junit{"junit", "FILE",
                              "write the goal and the expectations as JUnit XML tests"};
inline constexpr Option confirm{
    "confirm", "", "repeat a failure of programs in real time, and tell how often it showed"};
inline constexpr Option join_timeout{
    "join-timeout", "TIME", "give up if joining takes this long (--timeout if given, or 120s)"};
inline constexpr Option insecure{"insecure", "",
                                 "allow listening beyond loopback, open to anyone there"};

} // namespace covey::option

namespace covey {

/// What a command that reads a scenario says when it is missing.
inline constexpr std::string_view scenario_operand =
    "a scenario: a file, or a ready one such as `paper`";

/// The file that the operand names.
std::string scenario_path(const Arguments& arguments);

/// A bare word that is no file names one of the ready scenarios.
std::string locate_scenario(const std::string& name);

/// That scenario with the changes of --set, parsed but not checked.
Node scenario_root(const Arguments& arguments);

/// From --seed.
std::optional<std::uint64_t> seed_from(const Arguments& arguments);

/// The `covey run` command for the arguments' scenario, changes and backend, with that seed.
std::string run_command_for(const Arguments& arguments, std::uint64_t seed);

/// What that command needs besides, if a controller broke the run. Only `processes` survives a C++
/// controller that crashes or hangs.
std::string backend_for_errors(const Scenario& scenario);

/// The `covey replay` command for a trace of that scenario.
std::string replay_command_for(const std::string& trace, const Scenario& scenario);

/// From --threads and --timeout.
SweepOptions sweep_options_from(const Arguments& arguments);

/// The scenario that the operand names, changed by --set and --seed. Prints its notes.
CheckedScenario scenario_from(const Arguments& arguments, bool only_checks = false);

/// From --timeout and --join-timeout.
Deadlines deadlines_from(const Arguments& arguments);

/// From --backend, --workers, --logs and the deadlines.
BackendOptions backend_from(const Arguments& arguments);

/// From --report, if it is given.
std::optional<ReportFile> report_from(const Arguments& arguments);

/// From --image or the environment.
std::string image_from(const Arguments& arguments);

/// Fails if --pcap is given for a scenario without robots.
void require_frames_for_pcap(const Arguments& arguments, const Scenario& scenario);

} // namespace covey
