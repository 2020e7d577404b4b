#include "studies/hunt/reproducer.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "config/keys/failure_note.hpp"
#include "config/keys/scenario.hpp"
#include "config/scenario_paths.hpp"
#include "config/scenario_writer.hpp"
#include "model/faults/fault_kind.hpp"
#include "studies/hunt/sentence.hpp"
#include "util/encoding.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// In lines of up to about 100 columns.
std::string comment(const std::string& text, std::string_view indent = "") {
  std::string lines;
  std::size_t column = 0;
  const std::string clean = valid_utf8(text);
  for (const std::string_view word : split(clean, ' ')) {
    if (column == 0 || column + word.size() > 96) {
      lines += fmt::format("{}{}#", column == 0 ? "" : "\n", indent);
      column = indent.size() + 1;
    }
    lines += fmt::format(" {}", word);
    column += word.size() + 1;
  }
  return lines + "\n";
}

FailureNote note_on(const Failure& failure, Time step_length) {
  FailureNote note{.id = failure.result.id.str(),
                   .property = failure.result.property.str(),
                   .is_shrunk = failure.shrunk};
  const auto moment = [&](Trigger when) {
    return when.step == never
               ? std::nullopt
               : std::optional{Duration{static_cast<double>(when.step), when.time(step_length)}};
  };
  for (const FaultEffect& effect : failure.effects) {
    const Fault& fault = failure.trial.faults[note.effects.size()];
    FailureNote::Effect& entry =
        note.effects.emplace_back(FailureNote::Effect{effect.places, !effect.has_hit});
    if ((fault.when && !effect.as_run.when) || effect.first_hit) {
      entry.from = moment(effect.first_hit.value_or(effect.as_run.from));
      entry.until = moment(effect.last_hit.value_or(effect.as_run.until));
    }
  }
  return note;
}

} // namespace

std::string reproducer(Node root, const std::string& source, const Scenario& scenario,
                       const Failure& failure, const std::string& target,
                       const std::string& command) {
  move_paths(root, source, scenario, std::filesystem::absolute(target).parent_path());
  std::string text = comment(
      fmt::format("{}: {}.", reproducer_magic.substr(2), failure_sentence(failure, scenario)));
  text += fmt::format("# Repeat with: {}\nversion: {}\nname: {}\nseed: {}\n", valid_utf8(command),
                      scenario_version, to_yaml(text_node(scenario.name)), failure.trial.seed);
  if (scenario.has_robots() && scenario.virtual_period) {
    text += fmt::format("virtual_time_revision: {}\n", virtual_time_revision);
  }
  for (std::size_t i = 0; i < root.keys.size(); ++i) {
    const std::string& key = root.keys[i].text;
    if (key != "version" && key != "name" && key != "seed" && key != "faults" && key != "hunt" &&
        key != "virtual_time_revision" && key != "image_digests" && key != "failure") {
      text += fmt::format("{}: {}\n", key, to_yaml(root.items[i]));
    }
  }
  if (!scenario.image_digests.empty()) {
    text += "image_digests:\n";
  }
  for (const auto& [label, digest] : scenario.image_digests) {
    text += fmt::format("  {}: {}\n", to_yaml(text_node(label)), digest);
  }
  text += failure.trial.faults.empty() ? "faults: []\n" : "faults:\n";
  for (std::size_t index = 0; const Fault& fault : failure.trial.faults) {
    const std::string story = fault.pinned ? "part of the site"
                              : effect_of(failure, index).has_hit
                                  ? fault_sentence(failure, index, scenario)
                                  : "it hit nothing";
    ++index;
    text += comment(story, "  ") + "  - " + to_yaml(fault, scenario.names()) + "\n";
  }
  return text +
         to_yaml(as_block(map_node({{"failure", as_block(failure_note_keys().write(note_on(
                                                    failure, scenario.step_length())))}}))) +
         "\n";
}

} // namespace covey
