#include "config/compose/service_reader.hpp"

#include <filesystem>

#include <arpa/inet.h>

#include <fmt/format.h>

#include "config/compose/resolver.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

bool is_among(std::string_view word, std::string_view words) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

/// They tune, limit or publish a container, or concern building it.
constexpr std::string_view idle_keys =
    "annotations attach blkio_config cap_drop cgroup cgroup_parent cpu_count cpu_percent "
    "cpu_period cpu_quota cpu_rt_period "
    "cpu_rt_runtime cpu_shares cpus cpuset develop dns dns_opt dns_search domainname expose "
    "group_add init isolation label_file "
    "labels logging mem_limit mem_reservation mem_swappiness memswap_limit oom_kill_disable "
    "oom_score_adj pids_limit platform "
    "pull_policy security_opt shm_size stop_grace_period stop_signal storage_opt tty ulimits "
    "userns_mode uts";

/// A robot's root has these, or their effect.
constexpr std::string_view granted_capabilities =
    "AUDIT_WRITE CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER FSETID IPC_LOCK IPC_OWNER KILL MKNOD "
    "NET_ADMIN NET_BIND_SERVICE "
    "NET_BROADCAST NET_RAW SETFCAP SETGID SETPCAP SETUID SYS_CHROOT SYS_NICE SYS_RESOURCE SYS_TIME";

std::string text_at(const Value& map, std::string_view key, const std::string& otherwise = {}) {
  const Node* node = map.node().find(key);
  return node == nullptr || node->kind != Node::Kind::scalar ? otherwise : node->text;
}

std::vector<Value> one_or_more(const Value& value) {
  return value.is_list() && !value.empty() ? value.items("a list")
         : value.empty()                   ? std::vector<Value>{}
                                           : std::vector{value};
}

/// A map's entries, or those of a list of words that are each cut at one of `joints`.
std::vector<std::pair<std::string, std::optional<std::string>>> pairs_in(const Value& value,
                                                                         const char* joints) {
  std::vector<std::pair<std::string, std::optional<std::string>>> pairs;
  for (const auto& [key, entry] : value.entries()) {
    pairs.emplace_back(key->text, entry.empty()
                                      ? std::nullopt
                                      : std::optional{one_or_more(entry).front().node().text});
  }
  for (const Value& item : value.is_map() ? std::vector<Value>{} : one_or_more(value)) {
    const std::string& text = item.node().text;
    const std::size_t joint = text.find_first_of(joints);
    pairs.emplace_back(text.substr(0, joint), joint == std::string::npos
                                                  ? std::nullopt
                                                  : std::optional{text.substr(joint + 1)});
  }
  return pairs;
}

std::vector<std::string> words_in(const Value& value) {
  if (value.is_list()) {
    std::vector<std::string> words;
    std::ranges::transform(value.node().items, std::back_inserter(words), &Node::text);
    return words;
  }
  const std::optional<std::vector<std::string>> words = split_command(value.node().text);
  if (!words) {
    value.fail("has a quote that is not closed; close it");
  }
  return *words;
}

/// As in 1m30s.
Time compose_time(const Value& value) {
  Time total{};
  for (std::string_view rest = value.node().text; !rest.empty();) {
    const std::size_t unit = std::min(rest.find_first_not_of("0123456789."), rest.size());
    const std::size_t end = std::min(rest.find_first_of("0123456789", unit), rest.size());
    const std::map<std::string_view, double> units{
        {"ns", 1}, {"us", 1e3}, {"µs", 1e3}, {"ms", 1e6}, {"s", 1e9}, {"m", 6e10}, {"h", 3.6e12}};
    const auto scale = units.find(rest.substr(unit, end - unit));
    const std::optional<double> number = parse_number(rest.substr(0, unit));
    if (!number || scale == units.end() || *number * scale->second > 1e17) {
      value.refuse("a time, as in 1m30s");
    }
    total += Time{std::llround(*number * scale->second)};
    rest.remove_prefix(end);
  }
  return total;
}

HealthCheck read_health(const Value& value) {
  HealthCheck health;
  if (const std::optional<Value> test = value.find("test")) {
    health.test = test->is_list() ? words_in(*test)
                                  : std::vector<std::string>{"CMD-SHELL", test->node().text};
  }
  if (text_at(value, "disable") == "true") {
    health.test = {"NONE"};
  }
  for (const auto& [key, time] : {std::pair{"interval", &health.interval},
                                  {"timeout", &health.timeout},
                                  {"start_period", &health.start_period},
                                  {"start_interval", &health.start_interval}}) {
    *time = value.find(key) ? compose_time(*value.find(key)) : Time{};
  }
  health.retries = static_cast<std::uint32_t>(parse_whole(text_at(value, "retries")).value_or(0));
  return health;
}

bool is_address(const std::string& text) {
  in6_addr bytes{};
  return inet_pton(AF_INET, text.c_str(), &bytes) == 1 ||
         inet_pton(AF_INET6, text.c_str(), &bytes) == 1;
}

class ServiceReader {
public:
  ServiceReader(const Value& top, const std::string& project, UnmetKeys& unmet)
      : top_(top), project_(project), unmet_(unmet) {}

  ComposeService read(const std::string& name, const Value& value) {
    service_.name = name;
    for (const auto& [key, entry] : value.entries()) {
      key_ = key->text;
      if (key_.starts_with("x-") || entry.node().kind == Node::Kind::null ||
          is_among(key_, "profiles env_file")) {
        continue;
      }
      if (is_among(key_, idle_keys)) {
        unmet_.pass_over(key_);
      } else if (!read_program_key(entry) && !read_files_key(entry) && !read_network_key(entry) &&
                 !read_life_key(entry)) {
        read_rights_key(entry);
      }
    }
    if (service_.images.empty()) { // The two generations of Compose name what they build otherwise.
      service_.images = {lower_case(project_ + "-" + name), lower_case(project_ + "_" + name)};
    }
    if (read_.network_mode.empty() && !read_.network.networks) {
      read_.network.networks = {{"default"}};
    }
    return read_;
  }

private:
  void refuse(std::string_view why) { unmet_.refuse(service_.name, key_, why); }

  bool read_program_key(const Value& value) {
    if (key_ == "image") {
      service_.images = {value.node().text};
    } else if (key_ == "build") {
      service_.is_built = true;
    } else if (key_ == "command" || key_ == "entrypoint") {
      (key_ == "command" ? service_.command : service_.entrypoint) = words_in(value);
    } else if (key_ == "environment") {
      std::ranges::copy(pairs_in(value, "="), std::inserter(service_.env, service_.env.end()));
    } else if (key_ == "user" || key_ == "working_dir") {
      (key_ == "user" ? service_.user : service_.folder) = value.node().text;
    } else if (key_ == "stdin_open") {
      service_.keeps_input_open = value.node().text == "true";
    } else {
      return false;
    }
    return true;
  }

  bool read_files_key(const Value& value) {
    if (key_ == "read_only") {
      service_.is_read_only = value.node().text == "true";
      return true;
    }
    if (!is_among(key_, "volumes tmpfs configs secrets")) {
      return false;
    }
    for (const Value& item : one_or_more(value)) {
      const std::string& text = item.node().text;
      if (key_ == "tmpfs") {
        add_volume({Volume::Kind::memory, "", text.substr(0, text.find(':'))});
      } else if (key_ != "volumes") {
        read_config(item);
      } else if (item.is_map()) {
        read_long_volume(item);
      } else if (const std::optional<Volume> volume = parse_volume(text)) {
        add_volume(*volume);
      } else {
        refuse(fmt::format("has {}, which names no absolute path in the container", excerpt(text)));
      }
    }
    return true;
  }

  void read_long_volume(const Value& item) {
    const std::string type = text_at(item, "type");
    if (!is_among(type, "bind volume tmpfs") ||
        item.find("volume").value_or(item).find("subpath")) {
      refuse("has one with a subpath, or of another type than bind, volume or tmpfs");
      return;
    }
    add_volume({type == "bind"     ? Volume::Kind::bound
                : type == "volume" ? Volume::Kind::named
                                   : Volume::Kind::memory,
                text_at(item, "source"), text_at(item, "target"),
                text_at(item, "read_only") == "true"});
  }

  /// The entry of the same name in the file's own `configs`, `networks`, `secrets` or `volumes`.
  Value declared(const std::string& name) const {
    static const Node nothing;
    return top_.find(key_).value_or(Value{nothing}).find(name).value_or(Value{nothing});
  }

  void add_volume(Volume volume) {
    const Value declaration =
        volume.kind == Volume::Kind::named ? declared(volume.source) : declared("");
    if (const std::optional<Value> options = declaration.find("driver_opts");
        options && text_at(*options, "o").find("bind") != std::string::npos) {
      volume = {Volume::Kind::bound, text_at(*options, "device"), volume.target,
                volume.is_read_only};
    } else if (options && text_at(*options, "type") == "tmpfs") {
      volume.kind = Volume::Kind::memory;
    } else if (options || text_at(declaration, "driver", "local") != "local" ||
               (declaration.find("external") && text_at(declaration, "external") != "false")) {
      refuse(fmt::format("has {}, whose contents lie outside the project", volume.source));
      return;
    }
    if (volume.target == "/dev/shm") { // A robot's services share that anyway.
      return;
    }
    const std::string_view problem =
        volume.kind == Volume::Kind::bound ? bind_problem(volume.source) : "";
    problem.empty() ? service_.volumes.push_back(volume)
                    : refuse(fmt::format("binds {}, {}", volume.source, problem));
  }

  void read_config(const Value& item) {
    const std::string source = text_at(item, "source", item.node().text);
    const std::string target = std::filesystem::path{key_ == "secrets" ? "/run/secrets" : "/"} /
                               text_at(item, "target", source);
    const Value declaration = declared(source);
    const char* variable = std::getenv(text_at(declaration, "environment").c_str());
    if (declaration.find("file")) {
      add_volume({Volume::Kind::bound, text_at(declaration, "file"), target, true});
    } else if (declaration.find("content") || variable != nullptr) {
      add_volume({Volume::Kind::text,
                  variable != nullptr ? variable : text_at(declaration, "content"), target, true});
    } else {
      refuse(fmt::format("has {}, which is external, or comes from a variable that is not set",
                         source));
    }
  }

  bool read_network_key(const Value& value) {
    const std::string& text = value.node().text;
    if (key_ == "hostname") {
      read_.network.aliases.push_back(service_.host_name = text);
    } else if (key_ == "container_name") {
      read_.network.aliases.push_back(read_.container_name = text);
    } else if (key_ == "network_mode") {
      read_.network_mode = text;
    } else if (key_ == "ports") {
      read_.publishes_ports = true;
      unmet_.pass_over(key_);
    } else if (key_ == "networks") {
      read_networks(value);
    } else if (key_ == "links") {
      for (const auto& [other, alias] : pairs_in(value, ":")) {
        read_.links.emplace(other, alias.value_or(other));
      }
    } else if (key_ == "extra_hosts") {
      for (auto [name, address] : pairs_in(value, ":=")) {
        std::string bare = address.value_or("");
        std::erase_if(bare, [](char letter) { return letter == '[' || letter == ']'; });
        is_address(bare) ? service_.hosts.push_back({bare, name})
                         : refuse("names the host, which no robot reaches");
      }
    } else if (key_ == "sysctls") {
      for (auto [name, setting] : pairs_in(value, "=")) {
        std::ranges::replace(name, '.', '/');
        name.starts_with("net/")
            ? void(read_.network.sysctls[name.substr(4)] = setting.value_or(""))
            : refuse("sets one that is not under net");
      }
    } else {
      return false;
    }
    return true;
  }

  void read_networks(const Value& value) {
    std::vector<std::string>& networks = read_.network.networks.emplace(
        value.is_list() ? words_in(value) : std::vector<std::string>{});
    for (const auto& [name, settings] : value.entries()) {
      networks.push_back(name->text);
      if (const std::optional<Value> aliases = settings.find("aliases")) {
        std::ranges::copy(words_in(*aliases), std::back_inserter(read_.network.aliases));
      }
      if (settings.find("mac_address") || settings.find("interface_name")) {
        refuse("names an interface or its MAC address, and a robot has only its eth0");
      }
      for (const char* key : {"driver", "driver_opts", "external"}) {
        if (declared(name->text).find(key) && text_at(declared(name->text), key) != "bridge") {
          unmet_.pass_over(std::string{"networks."} + key);
        }
      }
      for (const char* key : {"ipv4_address", "ipv6_address"}) {
        if (is_address(text_at(settings, key))) {
          read_.network.addresses.push_back(text_at(settings, key));
        }
      }
    }
  }

  bool read_life_key(const Value& value) {
    if (key_ == "healthcheck") {
      service_.health = read_health(value);
    } else if (key_ == "restart") {
      const std::string& text = value.node().text;
      if (service_.restart == Service::Restart::no) {
        set_restart(text.substr(0, text.find(':')), text.substr(text.find(':') + 1));
      }
    } else if (key_ == "scale") {
      read_.replicas = value.count(0, 1'000'000);
    } else if (key_ == "deploy") {
      read_deploy(value);
    } else if (key_ == "depends_on") {
      for (const std::string& other :
           value.is_list() ? words_in(value) : std::vector<std::string>{}) {
        read_.dependencies[other];
      }
      for (const auto& [other, terms] : value.entries()) {
        const std::string condition = text_at(terms, "condition");
        read_.dependencies[other->text] = {
            .condition = condition == "service_healthy" ? Dependency::Condition::healthy
                         : condition == "service_completed_successfully"
                             ? Dependency::Condition::completed
                             : Dependency::Condition::started,
            .is_required = text_at(terms, "required") != "false"};
      }
    } else {
      return false;
    }
    return true;
  }

  void set_restart(std::string_view policy, std::string_view count) {
    service_.restart = is_among(policy, "always unless-stopped any") ? Service::Restart::always
                       : policy == "on-failure"                      ? Service::Restart::on_failure
                                                                     : Service::Restart::no;
    service_.most_restarts =
        policy == "on-failure" ? static_cast<std::uint32_t>(parse_whole(count).value_or(0)) : 0;
  }

  void read_deploy(const Value& value) {
    for (const auto& [name, entry] : value.entries()) {
      key_ = "deploy." + name->text;
      if (name->text == "replicas") {
        read_.replicas = entry.count(0, 1'000'000);
      } else if (name->text == "restart_policy") {
        set_restart(text_at(entry, "condition", "any"), text_at(entry, "max_attempts"));
      } else if (name->text == "resources" &&
                 entry.find("reservations").value_or(entry).find("devices")) {
        refuse("reserves a device, and a robot has none");
      } else if (!entry.empty()) {
        unmet_.pass_over(key_);
      }
    }
  }

  void read_rights_key(const Value& value) {
    const std::string& text = value.node().text;
    if (key_ == "cap_add") {
      for (const std::string& capability : words_in(value)) {
        if (!is_among(std::string_view{capability}.substr(capability.starts_with("CAP_") ? 4 : 0),
                      granted_capabilities)) {
          refuse(fmt::format("asks for {}, which a robot's root lacks", capability));
        }
      }
    } else if (key_ == "ipc" && text.find(':') != std::string::npos) {
      read_.shares_memory_with = text;
    } else if (key_ == "ipc" || (key_ == "runtime" && text == "runc")) {
      unmet_.pass_over(key_);
    } else if (key_ == "devices" && std::ranges::all_of(value.node().items, [](const Node& device) {
                 return text_at(Value{device}, "source", device.text).starts_with("/dev/net/tun");
               })) {
      return; // Every robot has it.
    } else if (text != "false" && !value.empty()) {
      refuse(is_among(key_, "devices device_cgroup_rules gpus privileged runtime")
                 ? "gives devices of the host, and a robot has none"
                 : "is not something that a robot can have");
    }
  }

  const Value& top_;
  const std::string& project_;
  UnmetKeys& unmet_;
  std::string key_;
  ComposeService read_;
  Service& service_ = read_.service;
};

} // namespace

void UnmetKeys::refuse(const std::string& service, const std::string& key, std::string_view why) {
  if (std::ranges::count(ignored_, key) > 0) {
    pass_over(key == "volumes" ? "volumes (only as far as they were refused)" : key);
    return;
  }
  refused_.insert(key);
  reasons_ += fmt::format("\n  services.{}.{} {}", printable(service, 100), printable(key, 100),
                          printable(why, 300));
}

std::string UnmetKeys::conclude(const std::string& path) const {
  if (!refused_.empty()) {
    std::set<std::string> all = refused_;
    all.insert(ignored_.begin(), ignored_.end());
    throw InputError(fmt::format("{}: Covey cannot honour {}; if the services do their job "
                                 "without, add --set 'compose_ignore=[{}]'{}",
                                 path, listed({refused_.begin(), refused_.end()}),
                                 fmt::join(all, ", "), reasons_));
  }
  return passed_over_.empty() ? ""
                              : fmt::format("{}: these keys have no effect here: {}", path,
                                            fmt::join(passed_over_, ", "));
}

ComposeService read_compose_service(const std::string& name, const Value& value, const Value& top,
                                    const std::string& project, UnmetKeys& unmet) {
  return ServiceReader{top, project, unmet}.read(name, value);
}

std::optional<Volume> parse_volume(std::string_view text) {
  std::vector<std::string_view> parts = split(text, ':');
  Volume volume;
  if (parts.size() > 1 && !parts.back().starts_with('/')) {
    for (const std::string_view option : split(parts.back(), ',')) {
      if (!is_among(option, "ro rw z Z cached delegated consistent nocopy shared slave private "
                            "rshared rslave rprivate")) {
        return std::nullopt;
      }
      volume.is_read_only = volume.is_read_only || option == "ro";
    }
    parts.pop_back();
  }
  if (parts.empty() || !parts.back().starts_with('/')) {
    return std::nullopt;
  }
  volume.target = parts.back();
  volume.source = fmt::to_string(fmt::join(parts.begin(), parts.end() - 1, ":"));
  volume.kind = volume.source.starts_with('.') || volume.source.find('/') != std::string::npos
                    ? Volume::Kind::bound
                    : Volume::Kind::named;
  return volume;
}

std::string_view bind_problem(const std::string& source) {
  namespace fs = std::filesystem;
  std::error_code missing;
  const fs::path path = fs::weakly_canonical(source, missing).relative_path();
  if (path.empty() || is_among(path.begin()->string(), "dev proc sys") ||
      is_other(fs::status(source, missing)) || source.ends_with("/docker.sock")) {
    return "and a robot gets no device, socket or kernel file of the host";
  }
  return "";
}

} // namespace covey
