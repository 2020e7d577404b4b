#pragma once

#include <set>

#include "config/yaml/value.hpp"
#include "model/services.hpp"

namespace covey {

/// What a Compose file says that Covey does not do.
class UnmetKeys {
public:
  /// `ignored` are the keys that the user lets pass.
  explicit UnmetKeys(std::vector<std::string> ignored) : ignored_(std::move(ignored)) {}

  /// It would change the behaviour. `why` follows the key.
  void refuse(const std::string& service, const std::string& key, std::string_view why);

  /// It means nothing here.
  void pass_over(const std::string& key) { passed_over_.insert(key); }

  /// Throws `InputError` if any is refused. Otherwise gives the note on the others, or nothing.
  std::string conclude(const std::string& path) const;

private:
  std::vector<std::string> ignored_;
  std::set<std::string> passed_over_;
  std::set<std::string> refused_;
  std::string reasons_;
};

/// One service of a resolved file, with what concerns its place among the others.
struct ComposeService {
  Service service;
  ServiceNetwork network;
  std::uint32_t replicas = 1;
  std::string network_mode;
  std::string container_name;
  std::string shares_memory_with;
  bool publishes_ports = false;
  std::map<std::string, Dependency> dependencies; ///< By service; their places are yet to be set.
  std::multimap<std::string, std::string> links;  ///< Other services, with further names for them.
};

/// `top` is the whole file, and `project` its name. Throws `InputError`.
ComposeService read_compose_service(const std::string& name, const Value& value, const Value& top,
                                    const std::string& project, UnmetKeys& unmet);

/// As in "./maps:/maps:ro", "data:/data" or "/data". None if it is not such.
std::optional<Volume> parse_volume(std::string_view text);

/// Why a robot cannot have that of the host; empty if it can.
std::string_view bind_problem(const std::string& source);

} // namespace covey
