#include "studies/sweep/sweep.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>

#include <fmt/core.h>

#include "network/worker/peer_port.hpp"
#include "process/python_host.hpp"
#include "studies/sweep/batch_runner.hpp"
#include "studies/sweep/rank_messages.hpp"
#include "util/descriptors.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;
using SweepClock = std::chrono::steady_clock;

/// Threads that make runs until there are none left.
class SweepThreads {
public:
  /// Takes what a thread has made, and gives it up to `wanted` more runs. Called under `mutex`.
  using Trade = std::function<Batch(const BatchResult& made, std::uint64_t wanted)>;

  SweepThreads(const Study& study, const SweepOptions& options) : study_(study), options_(options) {
    std::size_t descriptors = 0;
    for (const Variant& variant : study.variants) {
      load_python(variant.scenario, options.timeout);
      descriptors = std::max(descriptors, descriptors_for_programs(variant.scenario));
    }
    reserve_descriptors(PeerPort::descriptors_for(0) + descriptors * options.threads,
                        "the programs on all threads need");
  }

  /// Returns when the threads are done and `serve`, called under the lock every `period`, has
  /// nothing left to do.
  void run(const Trade& trade, std::chrono::milliseconds period,
           const std::function<bool()>& serve) {
    std::vector<std::jthread> threads;
    std::unique_lock lock{mutex_};
    try {
      for (; working_ < options_.threads; ++working_) {
        threads.emplace_back([&] { work_or_stop(trade); });
      }
      for (auto next_look = SweepClock::now(); !error_ && (serve() || working_ > 0);) {
        if (SweepClock::now() >= next_look) {
          next_look = SweepClock::now() + 100ms;
          stop_ = stop_ || !options_.goes_on();
        }
        one_done_.wait_for(lock, period);
      }
    } catch (...) {
      error_ = std::current_exception();
    }
    stop_ = true;
    lock.unlock();
    threads.clear();
    if (error_) {
      std::rethrow_exception(error_);
    }
  }

  bool stopping() const { return stop_; }

private:
  void work_or_stop(const Trade& trade) {
    std::exception_ptr error;
    try {
      work(trade);
    } catch (...) {
      error = std::current_exception();
    }
    const std::scoped_lock lock{mutex_};
    error_ = error_ ? error_ : error;
    --working_;
    one_done_.notify_one();
  }

  void work(const Trade& trade) {
    BatchRunner runner{study_, options_.timeout, stop_, options_.snapshots.get()};
    BatchResult made;
    while (true) {
      const std::uint64_t wanted = std::clamp(2 * made.records.size(), 1UL, BatchRunner::most_runs);
      std::unique_lock lock{mutex_};
      const Batch batch = trade(made, stop_ ? 0 : wanted);
      lock.unlock();
      if (batch.count == 0) {
        return;
      }
      runner.run(batch, made);
    }
  }

  const Study& study_;
  const SweepOptions& options_;
  std::mutex mutex_;
  std::condition_variable one_done_;
  std::atomic<bool> stop_ = false;
  unsigned working_ = 0;
  std::exception_ptr error_;
};

/// Takes the next runs off `pending`. Variants take turns, so that the time left can be told from
/// the runs left.
Batch next_batch(const Study& study, std::deque<Batch>& pending, std::uint64_t wanted) {
  constexpr std::uint64_t least_turns = 16;
  if (pending.empty() || wanted == 0) {
    return {};
  }
  Batch batch = pending.front();
  pending.pop_front();
  const std::uint64_t count = std::min({batch.count, wanted, study.runs / least_turns + 1});
  if (count < batch.count) {
    pending.push_back({batch.variant, batch.first + count, batch.count - count});
  }
  batch.count = count;
  return batch;
}

} // namespace

void run_sweep(const Study& study, std::deque<Batch> pending, const SweepOptions& options,
               const std::function<void(const BatchResult&)>& take) {
  SweepThreads workers{study, options};
  const auto trade = [&](const BatchResult& made, std::uint64_t wanted) {
    const std::uint64_t done = made.records.size();
    if (done < made.batch.count) {
      pending.push_front({made.batch.variant, made.batch.first + done, made.batch.count - done});
    }
    if (done > 0) {
      take(made);
    }
    return next_batch(study, pending, workers.stopping() ? 0 : wanted);
  };
  int helpers = options.ranks == nullptr ? 0 : options.ranks->size() - 1;
  const std::uint64_t own_study = helpers > 0 ? fingerprint(study) : 0;
  // MPI has no wait with a time limit, so the ranks' letters are polled.
  workers.run(trade, helpers > 0 ? 1ms : 100ms, [&] {
    for (Ranks::Message message; helpers > 0 && options.ranks->receive(message, false);) {
      if (message.bytes.empty()) {
        --helpers;
        continue;
      }
      const Delivery delivery = decode_delivery(message.bytes);
      if (delivery.study != own_study) {
        throw InputError(fmt::format("MPI rank {} has read another sweep than rank 0; give all "
                                     "ranks the same command, files and release of Covey",
                                     message.from));
      }
      options.ranks->send(message.from, encode(trade(delivery.made, delivery.wanted)));
    }
    return helpers > 0;
  });
}

void assist_sweep(const Study& study, const SweepOptions& options) {
  const std::uint64_t own_study = fingerprint(study);
  const auto trade = [&](const BatchResult& made, std::uint64_t wanted) {
    options.ranks->send(0, encode(Delivery{own_study, wanted, made}));
    Ranks::Message message;
    options.ranks->receive(message, true);
    return decode_batch(message.bytes);
  };
  SweepThreads{study, options}.run(trade, 100ms, [] { return false; });
  options.ranks->send(0, {});
}

} // namespace covey
