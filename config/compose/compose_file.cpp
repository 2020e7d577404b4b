#include "config/compose/compose_file.hpp"

#include <filesystem>
#include <fstream>

#include <fmt/format.h>

#include "config/compose/resolver.hpp"
#include "config/compose/service_reader.hpp"
#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// One of Compose's own variables, which its first generation applies and does not show.
std::optional<std::string> compose_variable(const std::string& name, const std::string& path) {
  if (const char* given = std::getenv(name.c_str())) {
    return given;
  }
  std::optional<std::string> value;
  std::ifstream file{std::filesystem::path{path}.replace_filename(".env")};
  for (std::string line; std::getline(file, line);) {
    std::ranges::replace(line, '=', ' ');
    std::vector<std::string> words = split_command(line).value_or(std::vector<std::string>{});
    std::erase(words, "export");
    value = words.size() > 1 && words[0] == name ? words[1] : value;
  }
  return value;
}

std::string project_name(const Node& resolved, const std::string& path) {
  if (const Node* name = resolved.find("name")) {
    return name->text;
  }
  std::string name =
      lower_case(compose_variable("COMPOSE_PROJECT_NAME", path)
                     .value_or(std::filesystem::path{path}.parent_path().filename()));
  std::erase_if(name, [](unsigned char letter) {
    return std::isalnum(letter) == 0 && letter != '-' && letter != '_';
  });
  return name;
}

/// The first generation of Compose lists also those that `up` would not start.
bool is_in_profile(const Value& service, const std::string& variable) {
  const std::vector<std::string_view> active = split(variable, ',');
  const Node* profiles = service.node().find("profiles");
  return profiles == nullptr || profiles->items.empty() || std::ranges::count(active, "*") > 0 ||
         std::ranges::any_of(profiles->items, [&](const Node& profile) {
           return std::ranges::count(active, profile.text) > 0;
         });
}

/// Puts a file's services into groups.
class Grouping {
public:
  Grouping(const Node& resolved, const ComposeRequest& request, Remarks& remarks)
      : request_(request), remarks_(remarks), unmet_(request.ignored_keys) {
    const Value top{resolved};
    const std::string profiles = compose_variable("COMPOSE_PROFILES", request.path).value_or("");
    const std::string project = project_name(resolved, request.path);
    for (const auto& [name, value] : top.find("services").value_or(top).entries()) {
      if (!top.find("services") || (!top.find("name") && !is_in_profile(value, profiles))) {
        continue;
      }
      if (ComposeService read = read_compose_service(name->text, value, top, project, unmet_);
          read.replicas > 0) {
        all_.emplace(name->text, std::move(read));
      }
    }
    if (all_.empty()) {
      throw InputError(
          request.path +
          ": it has no service to start; add one, or name its profile in COMPOSE_PROFILES");
    }
  }

  std::vector<ComposeGroup> groups() {
    for (auto& [name, read] : all_) {
      join(name, read);
    }
    for (auto& [name, read] : all_) {
      connect(name, read);
    }
    check_volumes();
    mention_host_network();
    if (const std::string note = unmet_.conclude(request_.path); !note.empty()) {
      remarks_.notes.push_back(note);
    }
    std::vector<ComposeGroup> made;
    made.reserve(groups_.size());
    for (auto& [name, group] : groups_) {
      made.push_back(std::move(group));
    }
    return made;
  }

private:
  struct Seat {
    std::string group;
    std::uint32_t index;
  };

  /// For "service:NAME" or "container:NAME". Empty if the file has no such one.
  std::string service_in(std::string_view mode) const {
    for (const auto& [name, read] : all_) {
      if (mode == "service:" + name ||
          (!read.container_name.empty() && mode == "container:" + read.container_name)) {
        return name;
      }
    }
    return "";
  }

  /// The service whose network it has. Those on the host's would share one machine.
  std::string owner_of(std::string name) const {
    for (std::size_t hops = 0;
         hops < all_.size() && !service_in(all_.at(name).network_mode).empty(); ++hops) {
      name = service_in(all_.at(name).network_mode);
    }
    return all_.at(name).network_mode != "host" ? name
                                                : std::ranges::find_if(all_, [](const auto& entry) {
                                                    return entry.second.network_mode == "host";
                                                  })->first;
  }

  void join(const std::string& name, const ComposeService& read) {
    const std::string owner = request_.is_one_robot ? "" : owner_of(name);
    ComposeGroup& group = groups_[owner];
    seats_[name] = {owner, static_cast<std::uint32_t>(group.services.size())};
    group.name = owner;
    group.services.push_back(read.service);
    if (group.services.size() > most_services) {
      throw InputError(
          fmt::format("{}: one robot would have more than the limit of {} services; use fewer",
                      request_.path, most_services));
    }
    if (read.network_mode.find(':') != std::string::npos && service_in(read.network_mode).empty()) {
      unmet_.refuse(name, "network_mode", "names a container outside this file");
    }

    group.network.sysctls.insert(read.network.sysctls.begin(), read.network.sysctls.end());
    std::ranges::copy(read.network.addresses, std::back_inserter(group.network.addresses));
    std::ranges::copy(read.network.aliases, std::back_inserter(group.network.aliases));
    if (name != owner) {
      group.network.aliases.push_back(name);
      return;
    }
    group.count = read.replicas;
    group.network.networks = read.network_mode == "none"     ? std::vector<std::string>{}
                             : read.network_mode == "bridge" ? std::vector<std::string>{"bridge"}
                                                             : read.network.networks;
  }

  void connect(const std::string& name, ComposeService& read) {
    const Seat& seat = seats_.at(name);
    if (read.replicas > 1 &&
        (request_.is_one_robot || groups_.at(seat.group).services.size() > 1)) {
      unmet_.refuse(name, "deploy.replicas", "is for a service that has its robot to itself");
    }
    const Service& own = read.service;
    groups_.at(seat.group).services[seat.index].is_built =
        std::ranges::any_of(all_, [&](const auto& other) {
          return other.second.service.is_built && other.second.service.images == own.images;
        });
    for (const auto& [other, alias] : read.links) {
      read.dependencies.try_emplace(other);
      if (seats_.contains(other)) {
        groups_.at(seats_.at(other).group).network.aliases.push_back(alias);
      }
    }
    for (auto [other, dependency] : read.dependencies) {
      if (seats_.contains(other)) {
        dependency.group = seats_.at(other).group == seat.group ? "" : seats_.at(other).group;
        dependency.service = seats_.at(other).index;
        groups_.at(seat.group).services[seat.index].dependencies.push_back(dependency);
      } else if (dependency.is_required) {
        unmet_.refuse(
            name, "depends_on",
            fmt::format("names {}, which does not start; name its profile in COMPOSE_PROFILES",
                        other));
      }
    }
    if (const std::string other = service_in(read.shares_memory_with);
        !read.shares_memory_with.empty() &&
        (other.empty() || seats_.at(other).group != seat.group)) {
      unmet_.refuse(name, "ipc", "shares memory with another robot");
    }
  }

  // Each robot has its own disk.
  void check_volumes() {
    std::map<std::string, std::set<std::string>> writers;
    for (const auto& [name, read] : all_) {
      for (const Volume& volume : read.service.volumes) {
        if (volume.kind != Volume::Kind::text && !volume.source.empty() && !volume.is_read_only) {
          writers[volume.source].insert(seats_.at(name).group);
        }
      }
    }
    for (const auto& [name, read] : all_) {
      for (const Volume& volume : read.service.volumes) {
        if (volume.kind == Volume::Kind::text || !writers.contains(volume.source)) {
          continue;
        }
        const bool is_shared = writers.at(volume.source) != std::set{seats_.at(name).group};
        if (volume.kind == Volume::Kind::bound) {
          if (is_shared) {
            remarks_.merge(
                {.warnings = {fmt::format("{}: several robots bind {}, and none will see what "
                                          "another writes there; if none does, add :ro",
                                          request_.path, volume.source)}});
          }
        } else if (is_shared) {
          unmet_.refuse(name, "volumes",
                        fmt::format("shares {} with another robot, and each has its own disk; "
                                    "`network_mode: service:NAME` puts two services into one",
                                    volume.source));
        } else if (read.replicas > 1) {
          remarks_.notes.push_back(fmt::format("{}: each replica of {} has a volume {} of its own",
                                               request_.path, name, volume.source));
        }
      }
    }
  }

  void mention_host_network() {
    std::vector<std::string> on_host;
    bool has_ports = false;
    for (const auto& [name, read] : all_) {
      read.network_mode == "host" ? on_host.push_back(name)
                                  : void(has_ports = has_ports || read.publishes_ports);
    }
    if (on_host.size() > 1 && !request_.is_one_robot) {
      remarks_.notes.push_back(fmt::format(
          "{}: {} share the host's network, so they are one robot, and no radio lies between them",
          request_.path, listed(on_host)));
    }
    if (!on_host.empty() && has_ports && !request_.is_one_robot) {
      remarks_.warnings.push_back(
          fmt::format("{}: {} will not find other services' `ports` on localhost; use their names, "
                      "or run the file as one robot, with `compose` in a group",
                      request_.path, listed(on_host)));
    }
  }

  const ComposeRequest& request_;
  Remarks& remarks_;
  UnmetKeys unmet_;
  std::map<std::string, ComposeService> all_;
  std::map<std::string, Seat> seats_;
  std::map<std::string, ComposeGroup> groups_;
};

} // namespace

std::vector<ComposeGroup> groups_of_compose_file(const Node& resolved,
                                                 const ComposeRequest& request, Remarks& remarks) {
  return Grouping{resolved, request, remarks}.groups();
}

} // namespace covey
