#include "studies/hunt/victims_text.hpp"

#include "model/faults/fault_kind.hpp"
#include "util/durations.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace covey {
namespace {

/// As in "port 7946 of agents 1 and 2". The port is left out unless all have it.
std::string ends_text(std::span<const Victims::One> all, AgentId Victims::One::*agent,
                      std::uint16_t Victims::One::*port, const AgentNames& names) {
  std::set<AgentId> ids;
  std::uint16_t common = all.front().*port;
  for (const Victims::One& one : all) {
    ids.insert(one.*agent);
    common = one.*port == common ? common : 0;
  }
  return (common == 0 ? "" : fmt::format("port {} of ", common)) +
         names.text(set_of({ids.begin(), ids.end()}));
}

/// As in " (MQTT PUBLISH agv-2/order)", or empty.
std::string protocol_words(std::span<const Victims::One> all) {
  constexpr std::size_t most_named = 3;
  std::vector<std::string> names;
  for (const Victims::One& one : all) {
    if (const std::string words = one.words.str();
        !words.empty() && std::ranges::count(names, words) == 0) {
      names.push_back(words);
    }
  }
  if (names.size() > most_named) {
    names.resize(most_named);
    names.emplace_back("more");
  }
  return names.empty() ? "" : fmt::format(" ({})", fmt::join(names, "; "));
}

} // namespace

std::string victims_text(const Victims& victims, const Fault& fault, const AgentNames& names) {
  if (struck_at(fault, victims)) {
    const std::string call = victims.start->disk_call.str();
    return fmt::format("at {}{}", moment_text(victims.start->event),
                       call.empty() ? "" : ", just as it was to " + call + ",");
  }
  using One = Victims::One;
  const std::span<const One> all = victims.known();
  const bool is_sure =
      fault.p == 1 || fault.kind->stage() != FaultStage::transit || victims.count == 1;
  if (!victims.are_all_known() || !is_sure || fault.kind->stage() == FaultStage::forge) {
    return "";
  }
  const bool are_alike =
      std::ranges::all_of(all, [&](const One& one) { return one.noun.str() == all[0].noun.str(); });
  const std::string noun = are_alike ? all[0].noun.str() : "";
  const std::string senders = ends_text(all, &One::from, &One::from_port, names);
  const std::string receivers = ends_text(all, &One::to, &One::to_port, names);
  const std::string ends =
      senders == receivers ? "among " + senders : fmt::format("from {} to {}", senders, receivers);
  if (!all.front().time || !all.back().time) {
    const std::string when =
        all.front().step == all.back().step
            ? fmt::format("at step {}", all.front().step)
            : fmt::format("at steps {} to {}", all.front().step, all.back().step);
    return noun.empty() ? ""
           : all.size() == 1
               ? fmt::format("the \"{}\" message {} {} was", noun, ends, when)
               : fmt::format("{} \"{}\" messages {} {} were", all.size(), noun, ends, when);
  }
  const auto [early, late] = std::ranges::minmax(all, {}, &One::time);
  const std::string start = moment_text(early.time.value_or(Time{}));
  const std::string end = moment_text(late.time.value_or(Time{}));
  if (all.size() == 1) {
    return fmt::format("the {}{} {} at {} was", noun, protocol_words(all), ends, start);
  }
  return fmt::format("{} {}s{} {} {} were", all.size(), noun.empty() ? "frame" : noun,
                     protocol_words(all), ends,
                     start == end ? "at " + start : fmt::format("between {} and {}", start, end));
}

} // namespace covey
