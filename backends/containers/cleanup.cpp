#include "backends/containers/cleanup.hpp"

#include <array>
#include <filesystem>
#include <fstream>
#include <set>

#include <unistd.h>

#include <fmt/core.h>

#include "util/errors.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

constexpr std::string_view owner_label = "covey.owner";

/// In the order in which they can be removed.
const std::array<Words, 3> listings{
    {{"container", "ls", "--all"}, {"network", "ls"}, {"volume", "ls"}}};

std::string first_line_of(const std::string& path) {
  std::string line;
  std::getline(std::ifstream{path}, line);
  return line;
}

/// When a live process started, which tells it from a later one with its number; or nothing.
std::string start_of(std::string_view process) {
  constexpr std::size_t start_field = 19;
  const std::string stat = first_line_of(fmt::format("/proc/{}/stat", process));
  const std::string after_name = stat.substr(std::min(stat.rfind(") "), stat.size()));
  const std::vector<std::string_view> fields = split(after_name, ' ');
  return fields.size() > start_field + 1 && fields[1] != "Z" ? std::string{fields[start_field + 1]}
                                                             : "";
}

/// Its parts are the machine, its boot, the process namespace, the process, and its start.
std::string this_owner() {
  const std::string process = std::to_string(getpid());
  return fmt::format("{}/{}/{}/{}/{}", first_line_of("/proc/sys/kernel/hostname"),
                     first_line_of("/proc/sys/kernel/random/boot_id"),
                     std::filesystem::read_symlink("/proc/self/ns/pid").string(), process,
                     start_of(process));
}

// In doubt a run counts as alive: its process may be one that cannot be seen from here.
bool has_ended(std::string_view owner) {
  const std::string own = this_owner();
  const std::vector<std::string_view> ours = split(own, '/');
  const std::vector<std::string_view> theirs = split(owner, '/');
  if (theirs.size() != ours.size() || theirs[0] != ours[0]) {
    return false;
  }
  return theirs[1] != ours[1] || (theirs[2] == ours[2] && start_of(theirs[3]) != theirs[4]);
}

Words list(Words listing, const Words& options) {
  listing.insert(listing.end(), options.begin(), options.end());
  return docker(listing);
}

/// An engine can miscount a network's endpoints when many containers start or end at once, and
/// then refuses to remove it until it is restarted (moby/moby#42119).
bool is_miscounted(const std::string& network, const RunError& refusal) {
  return std::string_view{refusal.what()}.find("has active endpoints") != std::string_view::npos &&
         docker({"network", "inspect", "--format", "{{len .Containers}}", network}) == Words{"0"};
}

} // namespace

std::string stuck_network_warning(const std::string& run) {
  return fmt::format("Docker takes the empty network {} to be in use. It does no harm, and `covey "
                     "clean` can remove it once Docker has been restarted",
                     run);
}

Words labels_for(const std::string& run) {
  return {"--label", fmt::format("{}={}", run_label, run), "--label",
          fmt::format("{}={}", owner_label, this_owner())};
}

Removal remove_run(const std::string& run) {
  Removal removal;
  for (const Words& listing : listings) {
    const Words ids =
        list(listing, {"--quiet", "--filter", fmt::format("label={}={}", run_label, run)});
    if (ids.empty()) {
      continue;
    }
    try {
      list(listing[0] == "container" ? Words{"rm", "--force", "--volumes"}
                                     : Words{listing[0], "rm"},
           ids);
      removal.items += ids.size();
    } catch (const RunError& error) {
      if (listing[0] != "network" || !is_miscounted(ids.front(), error)) {
        throw;
      }
      removal.network_stuck = true;
    }
  }
  return removal;
}

Words abandoned_runs() {
  std::set<std::string> runs;
  for (const Words& listing : listings) {
    for (const std::string& line : list(
             listing,
             {"--filter", fmt::format("label={}", run_label), "--format",
              fmt::format(R"({{{{.Label "{}"}}}} {{{{.Label "{}"}}}})", run_label, owner_label)})) {
      if (const std::size_t space = line.find(' '); has_ended(line.substr(space + 1))) {
        runs.insert(line.substr(0, space));
      }
    }
  }
  return {runs.begin(), runs.end()};
}

} // namespace covey
