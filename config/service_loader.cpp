#include "config/service_loader.hpp"

#include <set>

#include <fmt/core.h>

#include "config/compose/resolver.hpp"
#include "config/keys/agents.hpp"
#include "images/layout.hpp"
#include "util/files.hpp"
#include "util/json.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// An image's configuration has null for what it lacks.
template <class T>
T setting_in(const Json& settings, const char* key) {
  return settings.contains(key) && !settings[key].is_null() ? settings[key].get<T>() : T{};
}

void apply_health_check(const Json& settings, HealthCheck& health) {
  using namespace std::chrono_literals;
  using List = std::vector<std::string>;
  const Json own = setting_in<Json>(settings, "Healthcheck");
  for (const auto& [key, time, usual] : {std::tuple{"Interval", &health.interval, 30s},
                                         {"Timeout", &health.timeout, 30s},
                                         {"StartPeriod", &health.start_period, 0s},
                                         {"StartInterval", &health.start_interval, 5s}}) {
    *time = *time > Time{} ? *time : Time{setting_in<std::int64_t>(own, key)};
    *time = *time > Time{} ? *time : usual;
  }
  health.retries = health.retries > 0 ? health.retries : setting_in<std::uint32_t>(own, "Retries");
  health.retries = health.retries > 0 ? health.retries : 3;
  const List test = health.test.empty() ? setting_in<List>(own, "Test") : health.test;
  health.test.clear();
  if (test.size() > 1 && test[0] == "CMD-SHELL") {
    health.test = setting_in<List>(settings, "Shell").empty() ? List{"/bin/sh", "-c"}
                                                              : setting_in<List>(settings, "Shell");
  }
  health.test.insert(health.test.end(), test.begin() + (test.empty() ? 0 : 1), test.end());
}

std::string tidy_target(const std::filesystem::path& target) {
  return ("/" / target / "").lexically_normal().parent_path();
}

/// As `docker run` would.
void apply_image(const UnpackedImage& image, bool is_of_compose, Service& service) try {
  using List = std::vector<std::string>;
  service.digest = image.digest;
  service.unpacked = image.folder;
  const Json settings =
      setting_in<Json>(Json::parse(read_file(image.folder / image_config, 16 << 20)), "config");
  if (!service.command || service.command->empty()) {
    service.command = service.entrypoint ? List{} : setting_in<List>(settings, "Cmd");
  }
  service.entrypoint = service.entrypoint.value_or(setting_in<List>(settings, "Entrypoint"));
  if (service.entrypoint == List{""}) {
    service.entrypoint->clear();
  }
  service.command->insert(service.command->begin(), service.entrypoint->begin(),
                          service.entrypoint->end());
  for (const std::string& variable : setting_in<List>(settings, "Env")) {
    service.env.try_emplace(variable.substr(0, variable.find('=')),
                            variable.substr(variable.find('=') + 1));
  }
  service.user = service.user.empty() ? setting_in<std::string>(settings, "User") : service.user;
  service.folder =
      service.folder.empty() ? setting_in<std::string>(settings, "WorkingDir") : service.folder;
  const Json volumes = setting_in<Json>(settings, "Volumes");
  for (const auto& entry : volumes.items()) {
    if (const std::string target = tidy_target(entry.key());
        std::ranges::count(service.volumes, target, &Volume::target) == 0) {
      service.volumes.push_back({Volume::Kind::named, "", target});
    }
  }
  if (is_of_compose) {
    apply_health_check(settings, service.health);
  }
} catch (const Json::exception& error) {
  throw InputError(fmt::format("the image {} has a damaged configuration ({}); make it again",
                               service.images.front(), printable(error.what(), 200)));
}

void check_volumes(Service& service, const std::string& label, Remarks& remarks) {
  for (Volume& volume : service.volumes) {
    volume.target = tidy_target(volume.target);
    if (std::error_code missing; volume.kind == Volume::Kind::bound) {
      const std::string source = std::filesystem::canonical(volume.source, missing);
      if (missing) { // Docker would make it.
        remarks.warnings.push_back(
            fmt::format("there is no {}, so {} gets an empty folder for it", volume.source, label));
        volume = {Volume::Kind::memory, "", volume.target, volume.is_read_only};
      } else {
        volume.source = source;
      }
    }
  }
}

void check_dependencies(const Scenario& scenario, const Group& group) {
  for (const Service& service : group.robot->services) {
    for (const Dependency& dependency : service.dependencies) {
      const Group& home = dependency.group.empty()
                              ? group
                              : *std::ranges::find(scenario.groups, dependency.group, &Group::name);
      const Service& other = home.robot->services.at(dependency.service);
      if (dependency.condition == Dependency::Condition::healthy && !other.digest.empty() &&
          other.health.test.empty()) {
        throw InputError(fmt::format("services.{}.depends_on waits until {} is healthy, and that "
                                     "has no health check; give it a `healthcheck`",
                                     service.name, other.name));
      }
    }
  }
}

} // namespace

std::vector<ComposeGroup> ServiceLoader::groups_of(const ComposeRequest& request,
                                                   Remarks& remarks) {
  Remarks news;
  if (!files_.contains(request.path)) {
    read_file(request.path, 16 << 20); // For its errors.
    files_.emplace(request.path, resolve_compose_file(request.path, news));
  }
  std::vector<ComposeGroup> groups = groups_of_compose_file(files_.at(request.path), request, news);
  remarks.merge(news);
  return groups;
}

std::vector<ComposeGroup> ServiceLoader::fleet(const std::string& path,
                                               const std::vector<std::string>& ignored_keys,
                                               Remarks& remarks) {
  return groups_of({path, false, ignored_keys}, remarks);
}

void ServiceLoader::describe(Group& group, const Scenario& scenario, Remarks& remarks) {
  RobotSpec& robot = *group.robot;
  if (!robot.rootfs.empty()) {
    robot.services = {{.name = group.label(),
                       .images = {robot.rootfs},
                       .command = robot.command,
                       .folder = robot.folder,
                       .volumes = robot.volumes}};
    return;
  }
  const std::string& file = scenario.compose_file_of(robot);
  const bool is_one_robot = !robot.compose.empty();
  const std::vector<ComposeGroup> groups =
      groups_of({file, is_one_robot, scenario.compose_ignore}, remarks);
  const auto own = std::ranges::find(groups, is_one_robot ? "" : group.name, &ComposeGroup::name);
  if (own == groups.end()) {
    throw InputError(
        fmt::format("{} has no service {} any more; run the scenario anew", file, group.name));
  }
  robot.services = own->services;
  robot.network = own->network;
}

UnpackedImage ServiceLoader::image_for(const Service& service, const std::string& compose_file) {
  for (const std::string& source : service.images) {
    if (!compose_file.empty() && !is_image_name(source)) {
      throw InputError(fmt::format("{}: services.{}.image is no name of an image; correct it",
                                   compose_file, service.name));
    }
    try {
      return images_.contains(source) ? images_.at(source) : images_[source] = unpack_image(source);
    } catch (const MissingImage&) {
      if (!service.is_built) {
        throw;
      }
    }
  }
  throw MissingImage(
      fmt::format("the engine has no image of the service {0}; build it with `{2} -f {1} build`",
                  service.name, shell_word(compose_file), compose_command()));
}

void ServiceLoader::load(Scenario& scenario, Remarks& remarks) {
  const std::map<std::string, std::string> recorded = std::exchange(scenario.image_digests, {});
  for (Group& group : scenario.groups) {
    if (!group.has_services()) {
      continue;
    }
    describe(group, scenario, remarks);
    const std::string& compose_file = scenario.compose_file_of(*group.robot);
    for (Service& service : group.robot->services) {
      const std::string label =
          service.name == group.label() ? service.name : group.label() + "/" + service.name;
      check_volumes(service, label, remarks);
      const std::string before = recorded.contains(label) ? recorded.at(label) : "";
      try {
        const std::optional<UnpackedImage> kept =
            keeps_images ? cached_image(before) : std::nullopt;
        apply_image(kept ? *kept : image_for(service, compose_file), !compose_file.empty(),
                    service);
      } catch (const MissingImage& error) {
        if (!only_checks) {
          throw;
        }
        remarks.merge({.warnings = {error.what()}});
        continue;
      }
      if (service.command.value().empty()) {
        throw InputError(
            fmt::format("the image of {} names nothing to run; give it a `command`", label));
      }
      if (!before.empty() && before != service.digest) {
        remarks.warnings.push_back(fmt::format("{} had the image {:.19}, and now has {:.19}", label,
                                               before, service.digest));
      }

      scenario.image_digests[label] = service.digest;
    }
  }
  for (const Group& group : scenario.groups) {
    if (group.has_services()) {
      check_dependencies(scenario, group);
    }
  }
  for (const Probe& probe : scenario.probes) {
    for (const AgentId id :
         members_of(probe.agents.empty() ? AgentSet{{1, scenario.agent_count()}} : probe.agents)) {
      if (const auto& robot = scenario.group_of(id).robot;
          !probe.service.empty() && robot &&
          std::ranges::count(robot->services, probe.service, &Service::name) == 0) {
        throw InputError(fmt::format("a probe is to run in the service {}, and {} has no such one; "
                                     "correct its `service` or its `agents`",
                                     excerpt(probe.service), scenario.names().text(id)));
      }
    }
  }
  if (scenario.period && !scenario.image_digests.empty()) {
    remarks.notes.emplace_back("in real time a service has one user, who owns all its files; a "
                               "program that changes to another stays who it is");
  }
}

} // namespace covey
