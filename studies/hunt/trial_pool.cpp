#include "studies/hunt/trial_pool.hpp"

#include "model/world/digest.hpp"
#include "studies/hunt/sighting_recorder.hpp"
#include "studies/sweep/ranks.hpp"
#include "studies/sweep/study.hpp"
#include "util/durations.hpp"
#include "util/plain_bytes.hpp"
#include <thread>

namespace covey {
namespace {

/// What one rank has made of a batch. Its failures and its sightings follow.
struct Share {
  std::uint64_t identity = 0;
  std::uint64_t threads = 0;
  std::uint64_t failures = 0;
  bool was_stopped = false;
  double seconds = 0;
  HuntStats stats; ///< Of all its batches.
};

} // namespace

TrialPool::TrialPool(const Scenario& scenario, const HuntPlan& plan, SweepOptions options,
                     bool records_sightings, std::function<bool(std::uint64_t)> goes_on)
    : network_(options.ranks), rank_(network_ != nullptr ? network_->rank() : 0),
      ranks_(network_ != nullptr ? network_->size() : 1),
      identity_(mix_word(mix_word(fingerprint(scenario), scenario.seed),
                         mix_word(plan.until, plan.kinds.size()))),
      last_sighting_(records_sightings ? std::optional{2 * plan.until} : std::nullopt),
      threads_(options.threads), own_threads_(options.threads) {
  options.goes_on = [this, goes_on = std::move(goes_on)] {
    return goes_on(executor_->stats().runs * ranks_);
  };
  executor_.emplace(scenario, std::move(options));
}

/// Gives each rank's bytes to every rank, in the ranks' order.
std::vector<std::string> TrialPool::exchange(std::string own) {
  if (network_ == nullptr) {
    return {std::move(own)};
  }
  const auto next = [&] {
    Ranks::Message message;
    while (!network_->receive(message, false)) { // MPI's own wait would take a core.
      std::this_thread::sleep_for(std::chrono::microseconds{200});
    }
    return message;
  };
  std::vector<std::string> all(ranks_);
  if (!is_leader()) {
    network_->send(0, own);
    std::ranges::generate(all, [&] { return next().bytes; });
    return all;
  }
  all[0] = std::move(own);
  for (int left = network_->size() - 1; left > 0; --left) {
    Ranks::Message message = next();
    all.at(static_cast<std::size_t>(message.from)) = std::move(message.bytes);
  }
  for (int rank = 1; rank < network_->size(); ++rank) {
    std::ranges::for_each(all, [&](const std::string& bytes) { network_->send(rank, bytes); });
  }
  return all;
}

std::string TrialPool::from_leader(std::string bytes) { return exchange(std::move(bytes)).front(); }

std::string TrialPool::make_share(std::uint64_t count, const TrialExecutor::MakeTrial& make,
                                  const TrialExecutor::Wanted& wanted) {
  const auto start = std::chrono::steady_clock::now();
  std::optional<SightingRecorder> recorder;
  if (last_sighting_ && count > 0) {
    recorder.emplace(count, *last_sighting_);
  }
  TrialObserver* observer = recorder ? &*recorder : nullptr;
  const auto make_own = [&](std::uint64_t own) { return make(own * ranks_ + rank_); };
  std::vector<TrialExecutor::Match> failures;
  if (!wanted) {
    failures = executor_->all(count, make_own, observer);
  } else if (const std::optional<TrialExecutor::Match> first =
                 executor_->first(count, make_own, wanted, observer)) {
    failures.push_back(*first);
  }
  std::string bytes;
  pack(bytes, Share{identity_, own_threads_, failures.size(), executor_->was_stopped(),
                    in_seconds(std::chrono::steady_clock::now() - start), executor_->stats()});
  for (TrialExecutor::Match& failure : failures) {
    failure.index = failure.index * ranks_ + rank_;
    pack(bytes, failure);
  }
  for (std::uint64_t own = 0; recorder && own < count; ++own) {
    const Sightings seen = recorder->of(own);
    pack(bytes, seen.all.size());
    std::ranges::for_each(seen.all, [&](const Sighting& one) { pack(bytes, one); });
    pack(bytes, seen.nearest);
  }
  return bytes;
}

TrialPool::Batch TrialPool::run(std::uint64_t count, const TrialExecutor::MakeTrial& make,
                                const TrialExecutor::Wanted& wanted) {
  const std::vector<std::string> letters =
      exchange(make_share((count + ranks_ - 1 - rank_) / ranks_, make, wanted));
  std::vector<std::string_view> rests{letters.begin(), letters.end()};
  Batch batch;
  stats_ = {};
  threads_ = 0;
  for (std::string_view& rest : rests) {
    const auto share = unpack<Share>(rest);
    if (share.identity != identity_) {
      throw InputError("the MPI ranks have read different hunts; give all the same command, files "
                       "and release of Covey");
    }
    stats_.add(share.stats);
    threads_ += share.threads;
    batch.was_stopped = batch.was_stopped || share.was_stopped;
    batch.seconds = std::max(batch.seconds, share.seconds);
    std::generate_n(std::back_inserter(batch.failures), share.failures,
                    [&] { return unpack<TrialExecutor::Match>(rest); });
  }
  std::ranges::sort(batch.failures, {}, &TrialExecutor::Match::index);
  batch.sightings.resize(last_sighting_ ? count : 0);
  for (std::uint64_t index = 0; Sightings & sightings : batch.sightings) {
    std::string_view& rest = rests[index++ % ranks_];
    sightings.all.resize(unpack<std::size_t>(rest));
    std::ranges::generate(sightings.all, [&] { return unpack<Sighting>(rest); });
    sightings.nearest = unpack<Sightings::Nearest>(rest);
  }
  return batch;
}

std::optional<std::uint64_t> TrialPool::slow_trial() const {
  const std::optional<std::uint64_t> own = executor_->slow_trial();
  return own ? std::optional{*own * ranks_ + rank_} : std::nullopt;
}

} // namespace covey
