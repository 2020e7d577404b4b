#include "studies/campaign/campaign_keeper.hpp"

#include "config/scenario_reader.hpp"
#include "process/python_host.hpp"
#include "studies/campaign/campaign_index.hpp"
#include "studies/hunt/failure_record.hpp"
#include "studies/hunt/reproducer.hpp"
#include "studies/hunt/work_out.hpp"
#include "util/files.hpp"
#include "util/shell.hpp"
#include <algorithm>
#include <filesystem>
#include <fmt/chrono.h>
#include <ranges>

namespace covey {
namespace {

std::string date_today() { return fmt::format("{:%F}", fmt::gmtime(std::time(nullptr))); }

} // namespace

CampaignKeeper::CampaignKeeper(const Scenario& scenario, const CampaignOptions& options,
                               const HuntListener& listener, CampaignRecord record,
                               std::vector<SavedFailure> saved)
    : scenario_(scenario), options_(options), listener_(listener), record_(std::move(record)),
      earlier_runs_(record_.runs), earlier_properties_(record_.properties) {
  constexpr std::ptrdiff_t most_nights = 400;
  for (SavedFailure& one : saved) {
    const std::string id = one.id;
    failures_[id] = {.saved = std::move(one),
                     .tally = record_.tallies[id],
                     .is_known = std::ranges::count(scenario.hunt.known, id) > 0};
  }
  record_.scenario = scenario.name;
  record_.nights.push_back({date_today()});
  record_.nights.erase(record_.nights.begin(),
                       record_.nights.end() - std::min(std::ssize(record_.nights), most_nights));
}

void CampaignKeeper::take(const Failure& found, std::uint64_t run, bool is_replay) {
  std::string id = found.result.id.str();
  for (const auto& [name, old] : failures_) { // One of an earlier release goes by its file's name.
    id = !old.saved.has_id && !failures_.contains(id) && old.saved.is_like(found.result, scenario_)
             ? name
             : id;
  }
  const auto [place, is_new] = failures_.try_emplace(id);
  CampaignFailure& entry = place->second;
  CampaignRecord::Tally& tally = entry.tally;
  if (tally.times == 0) {
    tally.first_date = date_today();
    tally.first_run = run;
  }
  tally.last_date = date_today();
  tally.last_run = run;
  ++tally.times;
  ++entry.times_tonight;
  if (is_new) {
    entry.is_new = true;
    entry.is_known = std::ranges::count(scenario_.hunt.known, id) > 0;
    entry.saved.path = campaign_failure_path(options_.folder, id);
    ++record_.nights.back().new_failures;
    write_scenario(found, entry);
  }
  if (entry.times_tonight > 1) {
    return;
  }
  listener_.on_find(found, run);
  // A file that no longer shows its failure gives way to one that does.
  const bool is_finished = (entry.saved.is_shrunk || !options_.shrinks) &&
                           std::filesystem::exists(page_path_of(entry.saved.path));
  if (entry.saved.has_id && (!is_replay || !is_finished)) {
    waiting_.emplace_back(found, run);
  }
}

void CampaignKeeper::work_out_waiting() {
  for (const auto& [found, run] : std::exchange(waiting_, {})) {
    SearchOptions options = options_;
    options.goes_on = [&, &found = found, run = run] {
      return listener_.goes_on({run - earlier_runs_, &found});
    };
    const Failure failure = work_out(scenario_, found, options);
    CampaignFailure& entry = failures_.at(found.result.id.str());
    if (failure.other_result && uses_python(scenario_)) {
      kept_state_ = failure.other_result->globals.str();
    }
    std::error_code missing; // The old page must not outlast a kill.
    std::filesystem::remove(page_path_of(entry.saved.path), missing);
    write_page(failure, entry, write_scenario(failure, entry));
  }
}

std::string CampaignKeeper::write_scenario(const Failure& failure, CampaignFailure& entry) {
  const std::string path = entry.saved.path;
  std::string command =
      fmt::format("covey run {}{}", shell_word(std::filesystem::path{path}.filename().string()),
                  options_.repeat_options(failure));
  const std::string text =
      reproducer(options_.root, options_.source, scenario_, failure, path, command);
  replace_file(path, text);
  entry.saved = read_saved_failure(path, text, scenario_);
  return command;
}

void CampaignKeeper::write_page(const Failure& failure, const CampaignFailure& entry,
                                const std::string& command) {
  if (can_be_recorded(failure)) {
    const std::string page = page_path_of(entry.saved.path);
    record_failure(load_scenario(entry.saved.path).scenario, failure, command,
                   {ReportFile{draft_path(page)}}, options_.deadlines);
    publish_file(page);
  }
}

void CampaignKeeper::save(std::uint64_t all_runs, std::uint64_t reach, const Json& learned,
                          const std::vector<PropertyTally>& tonight) {
  record_.properties = tonight;
  for (const PropertyTally& earlier : earlier_properties_) {
    auto tally = std::ranges::find(record_.properties, earlier.name, &PropertyTally::name);
    tally = tally != record_.properties.end() ? tally
                                              : record_.properties.insert(tally, {earlier.name});
    tally->held += earlier.held;
    tally->broke += earlier.broke;
    tally->unreached += earlier.unreached;
  }
  record_.runs = all_runs;
  record_.nights.back().runs = all_runs - earlier_runs_;
  record_.nights.back().reach = reach;
  record_.learned = learned.is_null() ? record_.learned : learned;
  record_.tallies.clear();
  for (const auto& [id, failure] : failures_) {
    record_.tallies[id] = failure.tally;
  }
  replace_file(campaign_record_path(options_.folder), record_.text());
  replace_file(campaign_index_path(options_.folder), campaign_index(record_, failures(), tonight));
}

std::vector<CampaignFailure> CampaignKeeper::failures() const {
  std::vector<CampaignFailure> all;
  std::ranges::copy(std::views::values(failures_), std::back_inserter(all));
  std::ranges::stable_sort(all, {},
                           [](const CampaignFailure& failure) { return failure.tally.first_run; });
  return all;
}

} // namespace covey
