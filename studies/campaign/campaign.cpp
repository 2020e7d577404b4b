#include "studies/campaign/campaign.hpp"

#include "process/python_host.hpp"
#include "studies/campaign/campaign_keeper.hpp"
#include "studies/hunt/schedule.hpp"
#include "studies/hunt/trial_pool.hpp"
#include "util/base64.hpp"
#include <algorithm>
#include <numeric>

namespace covey {
namespace {

class CampaignNight {
public:
  CampaignNight(const Scenario& scenario, const CampaignOptions& options,
                const HuntListener& listener)
      : scenario_(scenario), options_(options), listener_(listener),
        pool_(scenario, plan_, options, options.aims_in(scenario),
              [&](std::uint64_t runs) { return listener.goes_on({runs}); }) {
    if (options.aims_in(scenario)) {
      guide_.emplace(scenario, plan_);
    }
  }

  CampaignResult run() {
    begin();
    while (!is_stopped_ && done_ < options_.most_runs) {
      // A round is chosen from all the rounds before, so neither threads nor ranks change it.
      const std::uint64_t count =
          std::min(std::clamp<std::uint64_t>(next_run() / 2, 64, 1024), options_.most_runs - done_);
      if (guide_) {
        guide_->note_start_up(pool_.stats().start_up_calls);
      }
      std::vector<Trial> trials = guide_ ? guide_->choose(next_run(), count) : std::vector<Trial>{};
      while (trials.size() < count) {
        trials.push_back(draw_trial(scenario_, plan_, next_run() + trials.size()));
      }
      run_round(trials);
    }
    return conclude();
  }

private:
  std::uint64_t next_run() const { return earlier_runs_ + done_; }

  /// The folder's files, for every rank.
  std::map<std::string, std::string> share_files() {
    Json files = Json::array();
    for (const auto& [path, text] : pool_.is_leader() ? folder_.emplace(options_.folder).read()
                                                      : std::map<std::string, std::string>{}) {
      files.push_back(Json::array({to_base64(path), to_base64(text)}));
    }
    std::map<std::string, std::string> shared;
    for (const Json& file : Json::parse(pool_.from_leader(files.dump()))) {
      shared[from_base64(file[0].get<std::string>()).value()] =
          from_base64(file[1].get<std::string>()).value();
    }
    return shared;
  }

  /// Runs the scenario as it is, and each saved failure.
  void begin() {
    const std::string record_path = campaign_record_path(options_.folder);
    CampaignRecord record;
    std::vector<SavedFailure> saved;
    std::vector<Trial> trials{draw_trial(scenario_, plan_, 0)};
    for (const auto& [path, text] : share_files()) {
      if (path == record_path) {
        record = CampaignRecord::parse(text, path);
      } else if (saved.emplace_back(read_saved_failure(path, text, scenario_)).obstacle.empty()) {
        trials.push_back(saved.back().trial_in(scenario_));
      }
    }
    earlier_runs_ = record.runs;
    trials.resize(std::min<std::uint64_t>(trials.size(), options_.most_runs));
    const TrialPool::Batch batch =
        pool_.run(trials.size(), [&](std::uint64_t index) { return trials[index]; });
    if (!batch.failures.empty() && batch.failures[0].index == 0) {
      require_start(batch.failures[0].result);
    }
    try {
      if (guide_) {
        guide_->recall(record.learned, batch.was_stopped ? Sightings{} : batch.sightings[0]);
      }
    } catch (const Json::exception& error) {
      refuse_campaign_record(record_path, error);
    }
    if (guide_ && !batch.was_stopped) {
      guide_->learn(0, trials[0], batch.sightings[0]);
    }
    if (pool_.is_leader()) {
      keeper_.emplace(scenario_, options_, listener_, std::move(record), std::move(saved));
    }
    take(trials, batch, true);
  }

  /// In batches of a few seconds, after which failures are announced and the folder is saved.
  void run_round(std::span<const Trial> trials) {
    while (!trials.empty() && !is_stopped_) {
      const std::span<const Trial> part =
          trials.first(std::min<std::size_t>(trials.size(), runs_a_thread_ * pool_.threads()));
      const TrialPool::Batch batch =
          pool_.run(part.size(), [&](std::uint64_t index) { return part[index]; });
      // Whatever follows from a failure would only find it again.
      for (std::uint64_t index = 0; index < batch.sightings.size() && !batch.was_stopped; ++index) {
        if (!std::ranges::binary_search(batch.failures, index, {}, &TrialExecutor::Match::index)) {
          guide_->learn(done_ + index, part[index], batch.sightings[index]);
        }
      }
      take(part, batch, false);
      runs_a_thread_ = std::clamp<std::uint64_t>(batch.seconds < 1   ? 2 * runs_a_thread_
                                                 : batch.seconds > 4 ? runs_a_thread_ / 2
                                                                     : runs_a_thread_,
                                                 4, 1024);
      trials = trials.subspan(part.size());
    }
  }

  void take(std::span<const Trial> trials, const TrialPool::Batch& batch, bool are_replays) {
    const std::uint64_t first = next_run();
    is_stopped_ = batch.was_stopped;
    if (const std::optional<std::uint64_t> slow = pool_.slow_trial()) {
      slow_trial_ = first + *slow;
    }
    done_ = is_stopped_ ? pool_.stats().runs : done_ + trials.size();
    if (!keeper_) {
      return;
    }
    for (const auto& [index, result] : batch.failures) {
      keeper_->take({trials[index], result}, first + index + 1, are_replays);
    }
    if (keeper_->has_waiting()) {
      save();
      keeper_->work_out_waiting();
      save();
    } else if (std::chrono::steady_clock::now() >= next_save_) {
      save();
    }
  }

  void save() {
    const std::array<std::uint64_t, Sighting::levels> counts =
        guide_ ? guide_->reach().counts : Reach{}.counts;
    keeper_->save(next_run(), std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}),
                  guide_ ? guide_->memory() : Json{},
                  pool_.stats().properties.tallies(scenario_, pool_.stats().runs));
    next_save_ = std::chrono::steady_clock::now() + std::chrono::seconds{5};
  }

  CampaignResult conclude() {
    CampaignResult result;
    if (!keeper_) {
      return result;
    }
    save();
    result.stats = pool_.stats();
    result.reach = guide_ ? std::optional{guide_->reach()} : std::nullopt;
    result.slow_trial = slow_trial_;
    result.plan = plan_;
    result.all_runs = next_run();
    result.failures = keeper_->failures();
    result.kept_state = keeper_->kept_state();
    if (uses_python(scenario_) && std::ranges::none_of(result.failures, &CampaignFailure::counts)) {
      SweepOptions options = options_;
      options.goes_on = [&] { return listener_.goes_on({.runs = done_, .is_checking = true}); };
      result.kept_state = find_kept_state(scenario_, result, options);
    }
    return result;
  }

  const Scenario& scenario_;
  const CampaignOptions& options_;
  const HuntListener& listener_;
  HuntPlan plan_ = plan_of(scenario_);
  TrialPool pool_;
  std::optional<Guide> guide_;
  std::optional<CampaignFolder> folder_; ///< These two on rank 0.
  std::optional<CampaignKeeper> keeper_;
  std::uint64_t earlier_runs_ = 0;
  std::uint64_t done_ = 0;
  std::uint64_t runs_a_thread_ = 4; ///< In a batch.
  bool is_stopped_ = false;
  std::optional<std::uint64_t> slow_trial_;
  std::chrono::steady_clock::time_point next_save_;
};

} // namespace

CampaignResult run_campaign(const Scenario& scenario, const CampaignOptions& options,
                            const HuntListener& listener) {
  load_python(scenario, options.timeout);
  return CampaignNight{scenario, options, listener}.run();
}

} // namespace covey
