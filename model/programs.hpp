#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/faults/fault.hpp"
#include "model/properties.hpp"
#include "model/services.hpp"
#include "model/time.hpp"

namespace covey {

/// What scenarios and runs say of unmodified programs.

/// It grows when virtual time is corrected in a way that changes runs.
inline constexpr std::uint32_t virtual_time_revision = 2;

/// The most that one robot may use.
struct RobotLimits {
  std::uint32_t processes = 0; ///< Each thread counts as one.
  std::uint64_t memory = 0;
  std::uint64_t files = 0;
  std::uint64_t output = 0;
  std::uint32_t frames = 0; ///< Sent in a second.

  bool operator==(const RobotLimits&) const = default;
};

/// What each robot of a group runs.
struct RobotSpec {
  std::vector<std::string> command; ///< Empty for the image's own.
  std::map<std::string, std::string> env;
  std::map<std::string, std::string> vars; ///< The pattern that sets each from a printed line.
  std::string folder;
  RobotLimits limits;

  std::string rootfs; ///< The image that it runs in, if any, with `volumes`.
  std::vector<Volume> volumes;
  std::string compose;      ///< A Compose file, all of whose services it runs.
  bool is_of_fleet = false; ///< It stands for a service of the scenario's Compose file.

  /// These follow from the keys above.
  std::vector<Service> services;
  ServiceNetwork network;

  bool operator==(const RobotSpec&) const = default;
};

/// A command that runs inside robots, and must succeed.
struct Probe {
  Step at = 0;
  AgentSet agents; ///< Empty for every robot.
  std::vector<std::string> command;
  std::string service; ///< In whose files it runs; empty for the robot's first.

  bool operator==(const Probe&) const = default;
};

/// A line that programs must print.
struct ExpectedLine {
  std::string pattern;
  Step from = 0;
  std::optional<Step> by;
  AgentSet agents; ///< Empty for every robot.

  bool operator==(const ExpectedLine&) const = default;
};

/// Something that a robot's program or probe did.
struct ProgramEvent {
  /// The numbers appear on the wire and in traces.
  enum class Kind : std::uint8_t {
    output,       ///< A worker sends any piece of it, and a snapshot has one line, without its end.
    success,      ///< It exited with status 0.
    failure,      ///< It ended in another way, which `text` tells.
    crash,        ///< The robot crashed, or lost power.
    output_limit, ///< The robot's further output is left out.
    unrepeatable, ///< It did what `text` tells, which may differ between runs.
    call,         ///< `text` is a line of --strace, without its time.
    unlike_linux, ///< It did what `text` tells, which goes otherwise on Linux, and may make it
                  ///< fail.
    caveat,       ///< The same, but it can only hide a failure.
    started,      ///< These four are of a Compose file's services.
    healthy,
    unhealthy,
    retrying,  ///< It exited with an error, which `text` tells, and will be started again.
    cue,       ///< It did what a fault waits for. `process` is that fault's index.
    disk_call, ///< It is about to change or sync its disk, as `text` tells.
    disk_loss, ///< A power cut did to its disk what `text` tells.
    assertion, ///< A worker sends a line of an SDK's JSON, and a snapshot has it as a sentence.
  };

  Time time{};
  AgentId agent = 0;
  std::uint32_t process = 0; ///< See `process_of_service`.
  Kind kind = Kind::output;
  std::string text;

  bool is_exit() const {
    return kind == Kind::success || kind == Kind::failure || kind == Kind::retrying;
  }
  bool operator==(const ProgramEvent&) const = default;
};

/// How a run's programs and probes have ended.
struct ProgramSummary {
  std::vector<ProgramEvent> exits;
  std::vector<Property> properties;
  std::string stray_assertion; ///< The first warning of a line that is from no SDK.
  std::vector<std::string> warnings;
  std::string unlike_linux; ///< The first such event, as a sentence.
  std::string doubt; ///< The first warning of that, of a caveat, or that the run may not repeat.
};

} // namespace covey
