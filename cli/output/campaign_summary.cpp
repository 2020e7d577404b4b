#include "cli/output/campaign_summary.hpp"

#include "studies/campaign/campaign_folder.hpp"
#include "util/install_paths.hpp"
#include "util/shell.hpp"
#include "util/text.hpp"
#include <filesystem>

namespace covey {

std::string run_command_for(const SavedFailure& failure) {
  return fmt::format("{} run {}", program_command(), shell_word(failure.path));
}

std::string CampaignSummary::to_text() const {
  const auto shown = std::ranges::count_if(
      failures, [](const CampaignFailure& failure) { return failure.times_tonight > 0; });
  std::string text = fmt::format(
      "{}: {}{} in {} tonight, in {:.2f} s; the campaign has made {}\n", search.scenario.name,
      search.interrupted ? "interrupted; " : "",
      shown == 0 ? "nothing failed"
                 : fmt::format("{} ({} new)", counted(shown, "failure"),
                               std::ranges::count_if(failures, &CampaignFailure::is_new)),
      counted(search.stats.runs, "run"), search.seconds, counted(all_runs, "run"));
  for (const CampaignFailure& failure : failures) {
    text += fmt::format("\n{}  {}\n  {}\n  {}\n", failure.saved.id, failure.state(),
                        failure.saved.sentence, failure.saved.path);
    text += failure.real_time ? fmt::format("  {}\n", failure.real_time->text()) : "";
  }
  return fmt::format("{}\n{}All failures and nights: {}\n", text, search.effort_text(),
                     campaign_index_path(folder));
}

Json CampaignSummary::to_json() const {
  Json object = search.to_json();
  object["found"] = std::ranges::any_of(failures, &CampaignFailure::counts);
  object["runs"] = all_runs;
  object["runs_tonight"] = search.stats.runs;
  object["report"] = campaign_index_path(folder);
  object["failures"] = json_list(failures, [](const CampaignFailure& failure) {
    Json entry =
        json_object("id", failure.saved.id, "sentence", failure.saved.sentence, "scenario",
                    failure.saved.path, "is_new", failure.is_new, "is_known", failure.is_known,
                    "times_tonight", failure.times_tonight, "times", failure.tally.times,
                    "first_run", failure.tally.first_run, "first_date", failure.tally.first_date,
                    "last_date", failure.tally.last_date, "shrunk", failure.saved.is_shrunk);
    if (const std::string page = page_path_of(failure.saved.path); std::filesystem::exists(page)) {
      entry["report"] = page;
    }
    if (failure.real_time) {
      entry["confirmed"] = json_of(*failure.real_time);
    }
    return entry;
  });
  return object;
}

} // namespace covey
