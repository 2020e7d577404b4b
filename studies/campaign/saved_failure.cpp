#include "studies/campaign/saved_failure.hpp"

#include "config/keys/failure_note.hpp"
#include "config/scenario_reader.hpp"
#include "config/yaml/parser.hpp"
#include "model/faults/fault_kind.hpp"
#include "studies/hunt/failure_id.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/hunt/sentence.hpp"
#include "util/files.hpp"
#include "util/pattern.hpp"
#include "util/text.hpp"
#include <algorithm>
#include <filesystem>
#include <fstream>

namespace covey {
namespace {

/// The comment that begins at that line, as one text.
std::string comment_from(std::span<const std::string_view> lines) {
  std::string text;
  for (const std::string_view raw : lines) {
    const std::string_view line = without_blanks(raw.substr(0, raw.find('\r')));
    if (!line.starts_with('#') || line.starts_with("# Repeat with")) {
      break;
    }
    text += line.substr(1);
  }
  return text;
}

std::string sentence_in(std::span<const std::string_view> lines) {
  const std::string comment = "#" + comment_from(lines);
  const std::size_t start = reproducer_magic.size() + 2;
  return comment.starts_with(reproducer_magic) && comment.size() > start
             ? comment.substr(start, comment.size() - start - (comment.ends_with('.') ? 1 : 0))
             : "";
}

/// A file without `effects` tells of a fault's frames only in the comment above it.
std::vector<std::string> places_in_comment(std::span<const std::string_view> lines,
                                           const Node& fault) {
  std::size_t first = std::min<std::size_t>(std::max(fault.place.line, 1) - 1, lines.size());
  while (first > 0 && without_blanks(lines[first - 1]).starts_with('#')) {
    --first;
  }
  const std::string comment = comment_from(lines.subspan(first));
  const std::optional<std::string> noun =
      Pattern{"(UDP datagram|TCP (?:segment|SYN|FIN|reset|acknowledgement))"}.capture_in(comment);
  const std::optional<std::string> port =
      Pattern{R"(port ([12]?\d{1,4}|3[01]\d{3}) of)"}.capture_in(comment);
  return noun && port ? std::vector{*noun + " on port " + *port} : std::vector<std::string>{};
}

Fault timed_by(Fault fault, const FailureNote::Effect& effect, Time step_length) {
  if (effect.from && step_length != Time{}) {
    fault.step_length = step_length;
    fault.from = Trigger::at(effect.from->length(step_length), step_length);
    fault.until =
        effect.until ? Trigger::at(effect.until->length(step_length), step_length) : Trigger{never};
    fault.when.reset();
    fault.length.reset();
    fault.nth.reset();
  }
  return fault;
}

} // namespace

Trial SavedFailure::trial_in(const Scenario& scenario) const {
  Trial trial{seed, pinned_among(scenario.faults)};
  std::ranges::transform(faults, std::back_inserter(trial.faults), &OwnFault::fault);
  return trial;
}

bool SavedFailure::is_like(const TrialResult& result, const Scenario& scenario) const {
  const std::string_view what = std::string_view{sentence}.substr(
      0, std::min(sentence.rfind(", after "), sentence.rfind(", with no fault")));
  return has_id ? id == result.id.str()
                : failure_words(what, scenario.names()) ==
                      failure_words(what_failed(result, scenario), scenario.names());
}

SavedFailure read_saved_failure(const std::string& path, const std::string& text,
                                const Scenario& scenario) {
  const Node root = parse_yaml(text, path);
  const Value top{root};
  const std::optional<Value> faults = top.is_map() ? top.find("faults") : std::nullopt;
  const std::vector<std::string_view> lines =
      split(std::string_view{text}.substr(text.starts_with("\uFEFF") ? 3 : 0), '\n');
  if (!faults) {
    throw InputError(fmt::format(
        "{}: has no `faults`, so it is no saved failure; name one that `covey hunt` wrote", path));
  }
  const std::optional<Value> seed = top.find("seed");
  const FailureNote note =
      top.find("failure") ? read_failure_note(*top.find("failure"), scenario) : FailureNote{};
  SavedFailure saved{.path = path,
                     .id = note.id.empty() ? std::filesystem::path{path}.stem().string() : note.id,
                     .has_id = !note.id.empty(),
                     .sentence = sentence_in(lines),
                     .property = note.property,
                     .is_shrunk = note.is_shrunk,
                     .seed = seed ? seed->whole(0, std::numeric_limits<std::uint64_t>::max()) : 1};
  const std::vector<Value> items =
      faults->empty() ? std::vector<Value>{} : faults->items("a list of faults");
  try {
    for (std::size_t index = 0; index < items.size(); ++index) {
      if (const std::optional<Value> pinned =
              items[index].is_map() ? items[index].find("pinned") : std::nullopt;
          pinned && pinned->flag()) {
        continue;
      }
      const Fault fault = read_fault(items[index], scenario);
      const FailureNote::Effect effect =
          note.effects.size() == items.size()
              ? note.effects[index]
              : FailureNote::Effect{places_in_comment(lines, items[index].node())};
      saved.faults.push_back(
          {fault, timed_by(fault, effect, scenario.step_length()), effect.hit, effect.is_idle});
    }
  } catch (const InputError& error) {
    saved.faults.clear();
    saved.obstacle = error.what();
  }
  return saved;
}

SavedFailure load_saved_failure(const std::string& path, const Scenario& scenario) {
  return read_saved_failure(path, read_file(path, limits::scenario_bytes), scenario);
}

std::vector<std::string> saved_failures_in(const std::string& folder) {
  namespace fs = std::filesystem;
  std::error_code missing;
  const fs::path inner = fs::path{folder} / "failures";
  const bool is_campaign = fs::is_directory(inner, missing);
  const bool holds_only_failures =
      is_campaign || fs::exists(fs::absolute(folder) / "../campaign.json", missing);
  std::vector<std::string> paths;
  for (const auto& entry :
       fs::directory_iterator{is_campaign ? inner : fs::path{folder}, missing}) {
    std::string first;
    if (entry.path().extension() == ".yaml" && !entry.path().filename().string().starts_with('.') &&
        (holds_only_failures || (std::getline(std::ifstream{entry.path()}, first) &&
                                 first.find(reproducer_magic) != std::string::npos))) {
      paths.push_back(entry.path());
    }
  }
  std::ranges::sort(paths);
  return paths;
}

} // namespace covey
