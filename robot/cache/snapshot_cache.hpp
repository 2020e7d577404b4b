#pragma once

#include <string>
#include <vector>

#include "process/shared_memory.hpp"
#include "robot/cache/shared_ring.hpp"
#include "robot/kept_supervisors.hpp"

namespace covey {

/// What the runs of one command share: how robots have answered their orders, and snapshots of
/// them. Threads and forked copies may use it side by side.
class SnapshotCache {
public:
  static constexpr std::uint64_t least_budget = 16 << 20;

  /// What is known of a key, besides its answer.
  enum class Mark : char {
    passed = 'p',   ///< A run has caught up through it.
    useless = 'u',  ///< Its snapshot could not be restored.
    hindered = 'h', ///< The life that begins there has met an obstacle.
    confirmed = 'c' ///< It stands for a failure that a cold start has shown too.
  };

  struct Counts {
    std::atomic<std::uint64_t> restored_runs; ///< From a snapshot.
    std::atomic<std::uint64_t> checked_runs;  ///< Against a cold start.
    std::atomic<std::uint64_t> differing_runs;
  };

  /// It never takes more than `budget` bytes. Throws `OutOfMemory`.
  SnapshotCache(std::uint64_t budget, bool checks_every_run);

  SharedRing& answers() { return answers_; }
  SharedRing& snapshots() { return snapshots_; }
  bool has_mark(const CacheKey& key, Mark mark);
  void set_mark(const CacheKey& key, Mark mark);

  /// Counts a run that it has shortened, and tells whether that one is due a check.
  bool count_run(bool was_restored);
  bool checks_every_run() const { return checks_every_run_; }
  Counts& counts() { return state_->counts; }

  /// Those of one of a hunt's workers. Call it before that is forked. Throws `RunError`.
  KeptSupervisors& supervisors(std::size_t worker, const std::vector<pb::RobotPlan>& plans) {
    return supervisors_.try_emplace(worker, plans).first->second;
  }

  /// From now on every run starts cold. `why` becomes a note.
  void distrust(const std::string& why);
  bool is_trusted() { return !state_->is_distrusted; }
  /// For the user. Only the first few are kept, each once.
  void add_note(const std::string& note);
  std::vector<std::string> notes();

private:
  struct Note {
    std::atomic<std::size_t> hash;
    std::atomic<bool> is_written;
    FixedText<400> text;
  };
  struct State {
    Counts counts;
    std::atomic<bool> is_distrusted;
    std::array<Note, 4> notes; ///< The last is why it is distrusted.
  };

  /// False if it has another.
  static bool write_note(Note& note, const std::string& text);

  bool checks_every_run_;
  SharedRing answers_;
  SharedRing snapshots_;
  Shared<State> state_;
  std::map<std::size_t, KeptSupervisors> supervisors_;
};

} // namespace covey
