#pragma once

#include <functional>
#include <span>

#include "model/time.hpp"
#include "robot/cache/snapshot_cache.hpp"
#include "robot/kept_supervisors.hpp"
#include "robot/robot_process.hpp"

namespace covey {

/// What one run has taken from a `SnapshotCache`.
struct CacheUse {
  SnapshotCache* cache = nullptr; ///< Null for a cold start.
  KeptSupervisors* supervisors = nullptr;
  bool has_taken_answers = false;
  bool has_restored = false;
};

/// A robot in virtual time is a function of its orders. So as long as those are the ones that it
/// has had in another run, this gives its answers from then, and no process runs. At the first
/// other order, it starts the robot from the latest snapshot, and lets it catch up.
class CachedRobot final : public Robot {
public:
  /// `use` must outlive this. `on_wait` is called while it waits for the robot, and may throw.
  CachedRobot(CacheUse& use, Time step_length, std::function<void()> on_wait)
      : use_(use), cache_(*use.cache), step_length_(step_length), on_wait_(std::move(on_wait)) {}

  void shut_down() override;
  void order(pb::RobotOrder order, bool waits) override;
  bool receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors) override;
  void wait_for_events(std::chrono::milliseconds most) override;
  pid_t init() const override { return is_live_ ? process_->init() : 0; }

private:
  /// An order that the robot has not had yet.
  struct Owed {
    pb::RobotOrder order;
    CacheKey key;
    std::string answer;       ///< Empty if it wants none.
    std::optional<Time> cost; ///< Only for one after which the robot rests.
  };
  using Life = std::span<const Owed>;

  bool answer_from_cache(const pb::RobotOrder& order);
  void note_answer(const pb::RobotEvent& last);
  void begin_start_up();
  /// `before` is the key without that order.
  void follow_start_up(const pb::RobotOrder& order, const CacheKey& before);

  void catch_up();
  /// False if its snapshot has failed.
  bool catch_up(Life life);
  void repeat(const Owed& owed);
  std::optional<SharedRing::Entry> find_snapshot(const Owed& owed);
  std::vector<std::size_t> plan_snapshots(Life life, std::size_t first, std::uint64_t last_size);
  bool restore(const CacheKey& key, const SharedRing::Entry& snapshot, bool goes_on_recording);
  void take_snapshot(const CacheKey& key);
  void note_obstacle(const std::string& obstacle);
  void set_recording(bool records);
  pb::RobotEvents await_answer(std::vector<Descriptor>& descriptors);

  CacheUse& use_;
  SnapshotCache& cache_;
  Time step_length_;
  std::function<void()> on_wait_;
  std::optional<RobotProcess> process_;

  CacheKey key_;      ///< Of all orders since the disk was last empty.
  CacheKey life_key_; ///< These three are of the last `PowerOn`.
  Time life_start_{};
  std::uint32_t id_ = 0;
  bool is_live_ = false;                ///< The process has had all those orders.
  std::vector<Owed> owed_;              ///< Otherwise these are they.
  std::deque<pb::RobotEvents> answers_; ///< From the cache, for `receive`.
  std::deque<CacheKey> unanswered_;     ///< By the process.
  std::string answer_so_far_;
  bool repeats_ = true;
  bool disk_is_unused_ = true;
  bool is_at_rest_ = false;
  std::optional<Time> start_up_cost_; ///< While the start-up is recorded.
};

} // namespace covey
