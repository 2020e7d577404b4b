#include "studies/hunt/search.hpp"

#include <thread>

#include "studies/hunt/schedule.hpp"
#include "studies/hunt/sighting_recorder.hpp"
#include "studies/plain_bytes.hpp"

namespace covey {
namespace {

/// What one rank has made of a round, which goes to all the others.
struct RoundShare {
  std::uint64_t search = 0; ///< Tells ranks apart that were given different commands.
  bool was_stopped = false;
  HuntStats stats; ///< Of all its rounds.
  std::optional<TrialExecutor::Match> match;
};

/// Gives each rank's bytes to every rank, in the ranks' order.
std::vector<std::string> exchange_among(Ranks* ranks, std::string own) {
  if (ranks == nullptr) {
    return {std::move(own)};
  }
  const auto next = [&] {
    Ranks::Message message;
    while (!ranks->receive(message, false)) { // MPI's own wait would take a core.
      std::this_thread::sleep_for(std::chrono::microseconds{200});
    }
    return message;
  };
  std::vector<std::string> all(static_cast<std::size_t>(ranks->size()));
  if (ranks->rank() > 0) {
    ranks->send(0, own);
    std::ranges::generate(all, [&] { return next().bytes; });
    return all;
  }
  all[0] = std::move(own);
  for (int left = ranks->size() - 1; left > 0; --left) {
    Ranks::Message message = next();
    all.at(static_cast<std::size_t>(message.from)) = std::move(message.bytes);
  }
  for (int rank = 1; rank < ranks->size(); ++rank) {
    std::ranges::for_each(all, [&](const std::string& bytes) { ranks->send(rank, bytes); });
  }
  return all;
}

class FailureSearch {
public:
  FailureSearch(const Scenario& scenario, const HuntPlan& plan, SearchOptions options,
                const std::function<bool(std::uint64_t)>& goes_on)
      : scenario_(scenario), plan_(plan), options_(std::move(options)),
        rank_(options_.ranks != nullptr ? options_.ranks->rank() : 0),
        ranks_(options_.ranks != nullptr ? options_.ranks->size() : 1) {
    options_.goes_on = [&] { return goes_on(executor_->stats().runs * ranks_); };
    executor_.emplace(scenario, options_);
    if (!options_.blind && why_blind(scenario).empty()) {
      guide_.emplace(scenario, plan);
    }
  }

  SearchResult run() {
    for (std::uint64_t first = 0; first < options_.most_runs && !is_over_;) {
      const std::uint64_t count = std::min(round_size(first), options_.most_runs - first);
      run_round(first, count);
      first += count;
    }
    result_.reach = guide_ ? std::optional{guide_->reach()} : std::nullopt;
    return result_;
  }

private:
  /// Small rounds learn soonest, and large ones keep more cores busy.
  std::uint64_t round_size(std::uint64_t done) const {
    return guide_       ? std::clamp<std::uint64_t>(done / 8 * 2, 2, 1024)
           : ranks_ > 1 ? std::clamp<std::uint64_t>(done, ranks_, 1 << 16)
                        : options_.most_runs;
  }

  void run_round(std::uint64_t first, std::uint64_t count) {
    const std::vector<Trial> chosen = guide_ ? guide_->choose(first, count) : std::vector<Trial>{};
    const auto trial = [&](std::uint64_t offset) {
      return guide_ ? chosen[offset] : draw_trial(scenario_, plan_, first + offset);
    };
    const std::string own = make_share(first, (count + ranks_ - 1 - rank_) / ranks_, trial);
    const std::vector<std::string> letters = exchange_among(options_.ranks, own);
    std::vector<std::string_view> rests{letters.begin(), letters.end()};
    std::optional<TrialExecutor::Match> best;
    result_.stats = {};
    for (std::string_view& rest : rests) {
      const auto share = unpack<RoundShare>(rest);
      if (share.search != identity_) {
        throw InputError("the MPI ranks have read different hunts; give all the same command, "
                         "files and release of Covey");
      }
      result_.stats.add(share.stats);
      is_over_ = is_over_ || share.was_stopped || share.match;
      best = share.match && (!best || share.match->index < best->index) ? share.match : best;
    }
    for (std::uint64_t offset = 0; guide_ && offset < count; ++offset) {
      std::string_view& rest = rests[offset % ranks_];
      Sightings sightings{.count = unpack<std::uint32_t>(rest)};
      std::generate_n(sightings.room.begin(),
                      std::min<std::size_t>(sightings.count, sightings.room.size()),
                      [&] { return unpack<Sighting>(rest); });
      sightings.nearest = unpack<Sightings::Nearest>(rest);
      guide_->learn(first + offset, chosen[offset], sightings);
    }
    if (best) {
      result_.find = {trial(best->index), best->result};
      result_.stats.runs = first + best->index + 1;
    }
  }

  /// Makes this rank's trials of a round, and packs what came of them.
  std::string make_share(std::uint64_t first, std::uint64_t count,
                         const TrialExecutor::MakeTrial& trial) {
    const auto offset_of = [&](std::uint64_t own) { return own * ranks_ + rank_; };
    std::optional<SightingRecorder> recorder;
    if (guide_ && count > 0) {
      recorder.emplace(count, 2 * plan_.until);
    }
    RoundShare share{identity_};
    share.match = executor_->first(
        count, [&](std::uint64_t own) { return trial(offset_of(own)); },
        [](const TrialResult&) { return true; }, recorder ? &*recorder : nullptr);
    if (share.match) {
      share.match->index = offset_of(share.match->index);
    }
    if (const std::optional<std::uint64_t> slow = executor_->slow_trial()) {
      result_.slow_trial = first + offset_of(*slow);
    }
    share.was_stopped = executor_->was_stopped();
    share.stats = executor_->stats();
    std::string bytes;
    pack(bytes, share);
    for (std::uint64_t own = 0; recorder && own < count; ++own) {
      pack(bytes, recorder->of(own).count);
      std::ranges::for_each(recorder->of(own).all(),
                            [&](const Sighting& one) { pack(bytes, one); });
      pack(bytes, recorder->of(own).nearest);
    }
    return bytes;
  }

  const Scenario& scenario_;
  const HuntPlan& plan_;
  SearchOptions options_;
  std::uint64_t rank_;
  std::uint64_t ranks_;
  std::uint64_t identity_ = mix_word(mix_word(fingerprint(scenario_), scenario_.seed),
                                     mix_word(plan_.until, plan_.kinds.size()));
  std::optional<TrialExecutor> executor_;
  std::optional<Guide> guide_;
  SearchResult result_;
  bool is_over_ = false;
};

} // namespace

std::string_view why_blind(const Scenario& scenario) {
  constexpr std::uint32_t most_agents = 100;
  const auto is_built_in = [](const Group& group) {
    const ControllerType* type = find_controller(group.controller);
    return type != nullptr && type->built_in;
  };
  if (std::ranges::all_of(scenario.groups, is_built_in)) {
    return "the built-in controllers have only one kind of message";
  }
  return scenario.agent_count() > most_agents ? "it has more than 100 agents" : "";
}

SearchResult search_for_failure(const Scenario& scenario, const HuntPlan& plan,
                                SearchOptions options,
                                const std::function<bool(std::uint64_t runs)>& goes_on) {
  return FailureSearch{scenario, plan, std::move(options), goes_on}.run();
}

} // namespace covey
