#include "robot/init/name_files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include "model/agent_names.hpp"
#include "model/link/frame_headers.hpp"
#include "robot/contract.hpp"
#include "robot/init/system.hpp"

namespace covey {
namespace {

/// The first is the one that its address resolves to. Empty for an agent on another network.
std::vector<std::string> names_of(const pb::RobotOrder::PowerOn& robot, const pb::Service& service,
                                  AgentId id) {
  std::vector<std::string> names{host_name_of(id)};
  for (const pb::RobotPlan::Peers& peers : robot.plan().peers()) {
    if (id < peers.first() || id > peers.last()) {
      continue;
    }
    if (peers.is_apart() && id != robot.id()) {
      return {};
    }
    if (const AgentNames::Group group{peers.name(), {peers.first(), peers.last()}};
        !group.name.empty()) {
      names.insert(names.begin(), {group.member(id),
                                   peers.first() == peers.last() ? group.name + "-1" : group.name});
    }
    names.insert(names.end(), peers.aliases().begin(), peers.aliases().end());
  }
  // Within a robot, the name of one of its services means that robot.
  const auto& own = robot.plan().own_names();
  std::erase_if(names, [&](const std::string& name) { return std::ranges::count(own, name) > 0; });
  names.insert(names.end(), own.begin(), id == robot.id() ? own.end() : own.begin());
  if (id == robot.id()) {
    std::erase(names, service.host_name());
  } // That has a line of its own.
  return names;
}

std::string hosts_text(const pb::RobotOrder::PowerOn& robot, const pb::Service& service,
                       const AddressBook& book) {
  std::string hosts = "127.0.0.1 localhost\n::1 localhost ip6-localhost ip6-loopback\n"
                      "ff02::1 ip6-allnodes\nff02::2 ip6-allrouters\n" +
                      service.hosts();
  const auto add = [&](const std::string& address, const std::vector<std::string>& names) {
    hosts +=
        names.empty() ? "" : fmt::format("{} {}\n", address_text(address), fmt::join(names, " "));
  };
  if (!service.host_name().empty()) {
    add(book.ipv4(book.first_network(), robot.id()), {service.host_name()});
  }
  const AgentId most = robot.plan().networks().empty() ? ipv4_addresses.most : Subnet::most_robots;
  for (AgentId id = 1; id <= std::min(robot.agents(), most); ++id) {
    const std::vector<std::string> plain = names_of(robot, service, id);
    std::vector<std::string> names = plain;
    for (const NetworkId network : book.networks_of(id)) {
      for (std::size_t i = 0; network != 0 && i < plain.size(); ++i) {
        names.push_back(plain[i] + "." + robot.plan().networks(network - 1).name());
      }
      add(book.ipv4(network, id), names);
      // A Compose file's services expect Docker's names, which have only IPv4.
      if (!service.is_of_compose() && book.has_ipv6(network)) {
        add(book.ipv6(network, id), names);
      }
      names.clear();
    }
  }
  return hosts;
}

std::string first_hosts_text(const pb::RobotOrder::PowerOn& robot, const pb::Service& service) {
  return hosts_text(robot, service, {robot.plan(), robot.id(), robot.agents()});
}

} // namespace

void HostsFiles::add(const pb::Service& service, int layer, const char* path) {
  if (!robot_.plan().networks().empty()) {
    files_.push_back({&service, Descriptor{openat(layer, path, O_RDWR | O_NOFOLLOW | O_CLOEXEC)},
                      first_hosts_text(robot_, service)});
  }
}

void HostsFiles::update(const AddressBook& book, std::optional<Time> date) {
  for (File& file : files_) {
    const int descriptor = file.descriptor.get();
    std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(descriptor, 0, SEEK_END), 0)),
                     '\0');
    if (pread(descriptor, text.data(), text.size(), 0) < 0 || !text.starts_with(file.text)) {
      continue;
    }
    const std::size_t old_size =
        std::exchange(file.text, hosts_text(robot_, *file.service, book)).size();
    text.replace(0, old_size, file.text);
    must(pwrite(descriptor, text.data(), text.size(), 0), "write /etc/hosts");
    must(ftruncate(descriptor, std::ssize(text)), "write /etc/hosts");
    if (date) { // Some resolvers read it again only if its date has changed.
      const std::array dates{
          timespec{.tv_nsec = UTIME_OMIT},
          timespec{date->count() / 1'000'000'000, date->count() % 1'000'000'000}};
      futimens(descriptor, dates.data());
    }
  }
}

NameFiles name_files(const pb::RobotOrder::PowerOn& robot, const pb::Service& service) {
  NameFiles files{
      {"hosts", first_hosts_text(robot, service)},
      {"hostname", (service.host_name().empty() ? robot.host_name() : service.host_name()) + "\n"},
      {"host.conf", "multi on\n"},
      {"gai.conf", "precedence ::ffff:0:0/96 100\n"}, // IPv4 first.
      {"resolv.conf", "nameserver 127.0.0.1\n"}};     // Any other name fails at once.
  if (robot.has_virtual_time()) {
    files["ld.so.preload"] = std::string{preload_library} + "\n";
  }
  return files;
}

} // namespace covey
