#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/time.hpp"

namespace covey {

/// What a robot runs from images: one service for a `rootfs`, or those of a Compose file.

inline constexpr std::size_t most_services = 32; ///< In one robot.

/// A robot's processes have numbers: 0 for its program or first service, its probes from 1, and
/// then the other services and the health checks.
inline constexpr std::uint32_t first_service_process = 0x1'0000;
inline constexpr std::uint32_t first_check_process = 0x2'0000;

constexpr std::uint32_t process_of_service(std::uint32_t service) {
  return service == 0 ? 0 : first_service_process + service;
}
constexpr bool is_probe(std::uint32_t process) {
  return process > 0 && process < first_service_process;
}
constexpr bool is_health_check(std::uint32_t process) { return process >= first_check_process; }

/// For a process that is no probe.
constexpr std::uint32_t service_of(std::uint32_t process) {
  return process % first_service_process;
}

/// Something that a service sees in its files, besides its image.
struct Volume {
  /// The numbers are those of `pb::Volume`.
  enum class Kind : std::uint8_t {
    bound,  ///< `source` is a file or a folder of the host.
    named,  ///< It outlives a crash. Without a `source` no other service has it.
    memory, ///< An empty folder.
    text,   ///< A file with `source` in it.
  };

  Kind kind = Kind::bound;
  std::string source;
  std::string target;
  bool is_read_only = false;

  bool operator==(const Volume&) const = default;
};

/// As in Docker, what is empty or 0 is taken from the image, or else has its default.
struct HealthCheck {
  std::vector<std::string>
      test; ///< It begins with CMD, CMD-SHELL or NONE until the image is applied.
  Time interval{};
  Time timeout{};
  Time start_period{};
  Time start_interval{};
  std::uint32_t retries = 0;

  bool operator==(const HealthCheck&) const = default;
};

struct Dependency {
  enum class Condition : std::uint8_t { started, healthy, completed };

  std::string group; ///< Empty for a service of the same robot.
  std::uint32_t service = 0;
  Condition condition = Condition::started;
  bool is_required = true;

  bool operator==(const Dependency&) const = default;
};

struct Service {
  /// The numbers are those of `pb::Service`.
  enum class Restart : std::uint8_t { no, on_failure, always };

  std::string name;
  std::vector<std::string> images; ///< Paths or names, of which the first that exists counts.
  bool is_built = false;           ///< By Compose.
  std::string digest;
  std::string unpacked; ///< Its folder in the cache.

  /// Once the image is applied, `command` begins with the entrypoint, and the others are whole.
  std::optional<std::vector<std::string>> entrypoint;
  std::optional<std::vector<std::string>> command;
  std::map<std::string, std::optional<std::string>> env; ///< None removes the image's.
  std::string user;
  std::string folder;
  HealthCheck health;
  std::vector<Volume> volumes;

  std::string host_name;                                  ///< Empty for the robot's.
  std::vector<std::pair<std::string, std::string>> hosts; ///< Further addresses, with their names.
  std::vector<Dependency> dependencies;
  Restart restart = Restart::no;
  std::uint32_t most_restarts = 0; ///< 0 for no limit.
  bool is_read_only = false;
  bool keeps_input_open = false;

  bool operator==(const Service&) const = default;
};

/// What the services of one robot share.
struct ServiceNetwork {
  std::vector<std::string> aliases; ///< By which other robots know it.
  std::optional<std::vector<std::string>>
      networks;                               ///< It reaches those that share one; by default all.
  std::vector<std::string> addresses;         ///< Besides its own.
  std::map<std::string, std::string> sysctls; ///< By their paths below /proc/sys/net.

  bool operator==(const ServiceNetwork&) const = default;
};

} // namespace covey
